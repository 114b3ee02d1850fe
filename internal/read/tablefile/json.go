package tablefile

import "quorate/internal/read/input"

func (b *builder) readJSON(text string) error {
	j := input.NewJSON(b.name, text)
	note := func(key string) error {
		line := j.Line()
		value, err := j.Scalar()
		if err != nil {
			return err
		}
		return b.note(line, key, value)
	}
	err := j.Object(func(key string) error {
		switch key = input.Fold(key); key {
		case "groups":
			return j.Array(func() error { return b.readGroup(j) })
		case "servers":
			line := j.Line()
			names, err := j.Strings(nil)
			if err != nil {
				return err
			}
			return b.declare(line, names)
		case "warnings":
			return j.Array(func() error { return note("warning") })
		case "method", "summary", "dropped", "resolution", "unseen":
			return note(key)
		}
		return j.Skip()
	})
	if err != nil {
		return err
	}
	return j.End()
}

func (b *builder) readGroup(j *input.JSON) error {
	line := j.Line()
	var names []string
	var probability, margin string
	err := j.Object(func(key string) (err error) {
		switch input.Fold(key) {
		case "group", "servers":
			names, err = j.Strings(nil)
		case "probability":
			probability, err = j.Scalar()
		case "margin":
			margin, err = j.Scalar()
		default:
			err = j.Skip()
		}
		return err
	})
	if err != nil {
		return err
	}
	return b.add(line, names, probability, margin)
}
