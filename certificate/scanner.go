package certificate

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"strings"
)

// A scanner reads the words of a file. It keeps the first error, after which every word is
// empty and every number is 0, so callers need to test err only in loops.
type scanner struct {
	in    *bufio.Reader
	line  int
	bytes int64
	text  []byte
	err   error
}

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = &Refusal{Line: s.line, Reason: fmt.Sprintf(format, args...)}
	}
}

// next returns the next byte. It reports false at the end of the file or after an error.
func (s *scanner) next() (byte, bool) {
	if s.err != nil {
		return 0, false
	}
	b, err := s.in.ReadByte()
	if err != nil && !errors.Is(err, io.EOF) {
		s.err = err
	}
	if s.bytes++; s.bytes > MaxBytes {
		s.fail("the file is over %d MB", MaxBytes>>20)
	}
	return b, err == nil
}

// back puts back the byte that next has just returned.
func (s *scanner) back() {
	s.bytes--
	_ = s.in.UnreadByte() // cannot fail after a read
}

func isSpace(b byte) bool { return b == ' ' || b == '\n' || b == '\r' || b == '\t' }

// skipSpace reports whether a word follows.
func (s *scanner) skipSpace() bool {
	for range maxComment {
		b, ok := s.next()
		if !ok {
			return false
		}
		if !isSpace(b) {
			s.back()
			return true
		}
		if b == '\n' {
			s.line++
		}
	}
	s.fail("a run of white space is too long; this is not a certificate")
	return false
}

// until returns the bytes before the next one that ends them. They are valid until the next call.
func (s *scanner) until(ends func(byte) bool, limit int) []byte {
	s.text = s.text[:0]
	for b, ok := s.next(); ok; b, ok = s.next() {
		if len(s.text) > limit {
			s.fail("a word or comment is too long; this is not a certificate")
		}
		if ends(b) {
			s.back()
			break
		}
		s.text = append(s.text, b)
	}
	return s.text
}

func (s *scanner) token() []byte {
	if !s.skipSpace() {
		s.fail("the file ends too soon")
	}
	return s.until(isSpace, maxWord)
}

func (s *scanner) word() string { return string(s.token()) }

func (s *scanner) expect(words ...string) {
	for _, want := range words {
		if got := s.token(); string(got) != want {
			s.fail("expected %s, found %q", want, got)
		}
	}
}

// parse reads an integer from least to most.
func (s *scanner) parse(word string, least, most int64) int64 {
	x, err := strconv.ParseInt(word, 10, 64)
	if err != nil || x < least || x > most {
		s.fail("expected an integer from %d to %d, found %s", least, most, strconv.Quote(word))
		return 0
	}
	return x
}

// integer reads an integer that is small enough to be negated, or added to another.
func (s *scanner) integer() int64 { return s.parse(string(s.token()), 1-1<<62, 1<<62-1) }

// count reads an integer from 0 to most.
func (s *scanner) count(most int) int { return int(s.parse(string(s.token()), 0, int64(most))) }

// fraction reads "a" or "a/b", where b is positive.
func (s *scanner) fraction(numerator, denominator *big.Int) {
	top, bottom, divided := strings.Cut(s.word(), "/")
	denominator.SetInt64(1)
	if !setInteger(numerator, top) || divided && (!setInteger(denominator, bottom) || denominator.Sign() <= 0) {
		s.fail("expected an integer or a fraction, found %q", s.text)
	}
}

func setInteger(x *big.Int, text string) bool {
	small, err := strconv.ParseInt(text, 10, 64)
	if x.SetInt64(small); err == nil {
		return true
	}
	_, ok := x.SetString(text, 10)
	return ok
}
