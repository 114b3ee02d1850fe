package quorate

import (
	"cmp"
	"context"
	"io"
	"strings"

	"quorate/formulate"
	"quorate/formulate/forms"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/rules"
)

// EmitOptions steer [Emit].
type EmitOptions struct {
	forms.Options
	Partitions   netsim.Options
	Requirements Requirements
	// Scale is the weight of probability 1. Zero means the largest power of ten that
	// the form's solvers take well.
	Scale float64
}

// An Emission describes the file that [Emit] wrote.
type Emission struct {
	Form  forms.Form `json:"form"`
	Scale float64    `json:"scale"`
	// Rounding is the most availability that the integer weights can cost.
	Rounding float64 `json:"rounding"`
	// Rule is the quorum rule that the file is for.
	Rule     rules.Name `json:"rule"`
	Warnings []string   `json:"warnings,omitempty"`
}

// Emit writes the search for an input's best votes as a file for another solver. Any
// warnings are in the file too, as comments. It refuses a product's rule that does not
// reduce to weighing the groups with over half of the votes.
func Emit(ctx context.Context, w io.Writer, in *Input, options EmitOptions) (*Emission, error) {
	if err := in.check(); err != nil {
		return nil, err
	}
	if w == nil {
		return nil, input.Invalidf("there is nothing to write the problem to")
	}
	if err := options.Check(); err != nil {
		return nil, err
	}
	est, requirements, rule, warnings, err := pose(ctx, in, options.Partitions, options.Requirements)
	if err != nil {
		return nil, err
	}
	p, err := formulate.NewScaled(est.Table, requirements, cmp.Or(options.Scale, options.Form.Scale(est.Table)))
	if err != nil {
		return nil, err
	}
	if rule.Name != rules.Majority {
		options.Comment = strings.TrimPrefix(options.Comment+"\nThe quorum rule is "+rule.String()+".", "\n")
	}
	for _, warning := range warnings {
		options.Comment = strings.TrimPrefix(options.Comment+"\nWarning: "+warning, "\n")
	}
	if err := forms.Write(untilDone{ctx, w}, p, options.Options); err != nil {
		return nil, err
	}
	return &Emission{Form: options.Form, Scale: p.Scale, Rounding: p.Rounding, Rule: rule.Name, Warnings: warnings}, nil
}

// untilDone is a writer that fails once a context has ended.
type untilDone struct {
	ctx context.Context
	w   io.Writer
}

func (u untilDone) Write(p []byte) (int, error) {
	if err := u.ctx.Err(); err != nil {
		return 0, err
	}
	return u.w.Write(p)
}
