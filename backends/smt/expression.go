package smt

import (
	"bufio"
	"errors"
	"io"
	"math/big"
	"strings"
)

const (
	// maxDepth is far more nesting than any reply has.
	maxDepth = 16
	// maxLength limits the items of a list and the bytes of an atom.
	maxLength = 4096
	// whiteSpace is that of the standard. Any other byte may be part of a name in UTF-8.
	whiteSpace = " \t\r\n"
)

var errSyntax = errors.New("not an S-expression")

// An expression is a solver's reply, as in §3.1 and §3.2 of the SMT-LIB 2.6 standard: an atom,
// or if that is empty a list.
type expression struct {
	// atom is as the solver wrote it, with the quotes of a string or the bars of a symbol.
	atom string
	list []expression
}

// is reports whether e is the given symbol, which means the same with bars around it.
func (e expression) is(symbol string) bool { return e.atom == symbol || e.atom == "|"+symbol+"|" }

// text returns what a string says, and anything else as it was written.
func (e expression) text() string {
	if inner, quoted := strings.CutPrefix(e.atom, `"`); quoted {
		return strings.ReplaceAll(strings.TrimSuffix(inner, `"`), `""`, `"`)
	}
	return e.String()
}

// readExpression reads no further than the byte after an atom or the end of a list, past which
// it would block.
func readExpression(r *bufio.Reader, depth int) (expression, error) {
	c, err := skipSpace(r)
	switch {
	case err != nil:
		return expression{}, err
	case c == ')' || depth > maxDepth:
		return expression{}, errSyntax
	case c == '(':
		return readList(r, depth)
	case c == '"' || c == '|':
		return readQuoted(r, c)
	}
	for atom := []byte{c}; len(atom) < maxLength; atom = append(atom, c) {
		c, err = r.ReadByte()
		if errors.Is(err, io.EOF) {
			return expression{atom: string(atom)}, nil
		}
		if err != nil {
			return expression{}, err
		}
		if strings.IndexByte(whiteSpace+`()"|;`, c) >= 0 {
			return expression{atom: string(atom)}, r.UnreadByte()
		}
	}
	return expression{}, errSyntax
}

// skipSpace returns the next byte that is neither white space nor in a comment.
func skipSpace(r *bufio.Reader) (byte, error) {
	for inComment := false; ; {
		c, err := r.ReadByte()
		inComment = c == ';' || inComment && c != '\n' && c != '\r'
		if err != nil || !inComment && strings.IndexByte(whiteSpace, c) < 0 {
			return c, err
		}
	}
}

func readList(r *bufio.Reader, depth int) (e expression, err error) {
	for len(e.list) < maxLength {
		if c, err := skipSpace(r); err != nil || c == ')' {
			return e, err
		}
		if err := r.UnreadByte(); err != nil {
			return e, err
		}
		item, err := readExpression(r, depth+1)
		if err != nil {
			return e, err
		}
		e.list = append(e.list, item)
	}
	return e, errSyntax
}

// readQuoted reads a string or a quoted symbol from after its first mark. In a string, two
// quotes stand for one. It keeps only the start of one that is very long.
func readQuoted(r *bufio.Reader, mark byte) (expression, error) {
	for atom := []byte{mark}; ; {
		c, err := r.ReadByte()
		if err != nil {
			return expression{}, err
		}
		piece := []byte{c}
		if c == mark {
			if mark != '"' || !take(r, mark) {
				return expression{atom: string(append(atom, mark))}, nil
			}
			piece = append(piece, mark)
		}
		if len(atom) < maxLength {
			atom = append(atom, piece...)
		}
	}
}

// take reads the next byte if it is c.
func take(r *bufio.Reader, c byte) bool {
	if next, err := r.Peek(1); err != nil || next[0] != c {
		return false
	}
	_, err := r.Discard(1)
	return err == nil
}

func (e expression) String() string {
	if e.atom != "" {
		return e.atom
	}
	items := make([]string, len(e.list))
	for i, item := range e.list {
		items[i] = item.String()
	}
	return "(" + strings.Join(items, " ") + ")"
}

// number returns the value of 5, 2.5, (- 5), (to_real 5) or (/ 5 2), and nil for anything else.
func (e expression) number() *big.Rat {
	switch {
	case e.atom != "" && strings.Trim(e.atom, "0123456789./") == "": // no exponent, which could be huge
		value, _ := new(big.Rat).SetString(e.atom)
		return value
	case len(e.list) == 2 && e.list[0].is("-"):
		if value := e.list[1].number(); value != nil {
			return value.Neg(value)
		}
	case len(e.list) == 2 && e.list[0].is("to_real"):
		return e.list[1].number()
	case len(e.list) == 3 && e.list[0].is("/"):
		if a, b := e.list[1].number(), e.list[2].number(); a != nil && b != nil && b.Sign() != 0 {
			return a.Quo(a, b)
		}
	}
	return nil
}
