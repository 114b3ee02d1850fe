// Package process runs outside solvers so that, however they behave, no process and
// no temporary file is left behind.
package process

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"quorate/backends"
)

// A Known solver is one whose habits a backend knows.
type Known struct {
	Name    string // as users call it
	Program string // as it is installed
	Install string // how to get it
}

// Names returns the names of some known solvers.
func Names(known []Known) []string {
	var names []string
	for _, k := range known {
		names = append(names, k.Name)
	}
	return names
}

// A Program is a solver that is installed.
type Program struct {
	Path string
	Kind string // the name of the Known solver that it is; empty if none
}

// Name returns what to call the program in messages.
func (p Program) Name() string { return filepath.Base(p.Path) }

// versionWait is how long a program is given to say what it is.
const versionWait = 2 * time.Second

// Find returns the program with the given name or path, or with none given the first
// of the known ones that is installed.
func Find(ctx context.Context, solver string, known []Known) (Program, error) {
	var missing []string
	for _, k := range known {
		if solver == "" || solver == k.Name || solver == k.Program {
			if path, err := exec.LookPath(k.Program); err == nil {
				return Program{Path: path, Kind: k.Name}, nil
			}
			missing = append(missing, fmt.Sprintf("%s is not on PATH; %s", k.Program, k.Install))
		}
	}
	if len(missing) > 0 {
		return Program{}, fmt.Errorf("%w: %s", backends.ErrUnavailable, missing[0])
	}
	path, err := exec.LookPath(solver)
	if err != nil {
		return Program{}, fmt.Errorf("%w: %q is not a program that can be run; install it and give its path, or choose one of %s",
			backends.ErrUnavailable, solver, strings.Join(Names(known), ", "))
	}
	kind := recognize(filepath.Base(path), known)
	if kind == "" {
		ctx, cancel := context.WithTimeout(ctx, versionWait)
		defer cancel()
		version, _ := Run(ctx, path, "--version") // one that will not say stays unknown
		kind = recognize(version, known)
	}
	return Program{Path: path, Kind: kind}, nil
}

// recognize returns the name of the known solver that text mentions.
func recognize(text string, known []Known) string {
	text = strings.ToLower(text)
	for _, k := range known {
		if strings.Contains(text, k.Name) || strings.Contains(text, k.Program) {
			return k.Name
		}
	}
	return ""
}
