package smt

import (
	"bufio"
	"errors"
	"math/big"
	"strings"
	"unicode"
)

const (
	// maxDepth is far more nesting than any reply has.
	maxDepth = 16
	// maxLength limits the items of a list and the bytes of an atom.
	maxLength = 4096
)

var errSyntax = errors.New("not an S-expression")

// An expression is a solver's reply: an atom, or if that is empty a list.
type expression struct {
	atom string
	list []expression
}

// readExpression reads no further than the expression's end, past which it would block.
func readExpression(r *bufio.Reader, depth int) (expression, error) {
	c, err := skipSpace(r)
	switch {
	case err != nil:
		return expression{}, err
	case c == ')' || depth > maxDepth:
		return expression{}, errSyntax
	case c == '(':
		return readList(r, depth)
	case c == '"':
		return readAtom(r, nil, func(c byte) bool { return c == '"' })
	}
	e, err := readAtom(r, []byte{c}, func(c byte) bool { return c == '(' || c == ')' || unicode.IsSpace(rune(c)) })
	if err != nil {
		return e, err
	}
	return e, r.UnreadByte()
}

func skipSpace(r *bufio.Reader) (byte, error) {
	for {
		if c, err := r.ReadByte(); err != nil || !unicode.IsSpace(rune(c)) {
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

func readAtom(r *bufio.Reader, atom []byte, ends func(byte) bool) (expression, error) {
	for len(atom) < maxLength {
		c, err := r.ReadByte()
		if err != nil || ends(c) {
			return expression{atom: string(atom)}, err
		}
		atom = append(atom, c)
	}
	return expression{}, errSyntax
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

// number returns the value of 5, 2.5, (- 5) or (/ 5 2), and nil for anything else.
func (e expression) number() *big.Rat {
	switch {
	case e.atom != "" && strings.Trim(e.atom, "0123456789./") == "": // no exponent, which could be huge
		value, _ := new(big.Rat).SetString(e.atom)
		return value
	case len(e.list) == 2 && e.list[0].atom == "-":
		if value := e.list[1].number(); value != nil {
			return value.Neg(value)
		}
	case len(e.list) == 3 && e.list[0].atom == "/":
		if a, b := e.list[1].number(), e.list[2].number(); a != nil && b != nil && b.Sign() != 0 {
			return a.Quo(a, b)
		}
	}
	return nil
}
