package netsim

import (
	"path/filepath"
	"slices"
	"strings"

	"quorate/internal/read/input"
)

// targetNames are the products that a model can name, so that a wrong one is reported with
// its line. A test holds the list to those that can be exported for.
var targetNames = []string{"zookeeper", "corosync", "galera", "mongodb", "etcd"}

// readProduct reads the keys that say what runs on the servers. They are kept as text,
// for the packages that know the products.
func (r *reader) readProduct() (err error) {
	if n := r.sections["target"]; n != nil {
		name, err := n.Text()
		if err != nil {
			return err
		}
		if r.Target = input.Fold(name); !slices.Contains(targetNames, r.Target) {
			return n.Errorf("unknown target %s; expected one of %s", n, strings.Join(targetNames, ", "))
		}
	}
	if n := r.sections["config"]; n != nil {
		if r.Config, err = n.Text(); err != nil {
			return err
		}
		if !filepath.IsAbs(r.Config) {
			r.Config = filepath.Join(filepath.Dir(r.file), r.Config)
		}
	}
	options, err := r.sections["options"].Entries()
	if err != nil {
		return err
	}
	for _, option := range options {
		if r.Target == "" {
			return option.Key.Errorf("options belong to a product, and the model names none; add its target, as in target: corosync")
		}
		if r.Options == nil {
			r.Options, r.OptionsLine = map[string]string{}, option.Key.Line
		}
		if option.Value == nil {
			return option.Key.Errorf("the option %s has no value", option.Key)
		}
		if r.Options[option.Key.Value], err = option.Value.Text(); err != nil {
			return err
		}
	}
	return nil
}
