package netsim

import "path/filepath"

// readProduct reads the keys that say what runs on the servers. They are kept as text,
// for the packages that know the products.
func (r *reader) readProduct() (err error) {
	if n := r.sections["target"]; n != nil {
		if r.Target, err = n.Text(); err != nil {
			return err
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
		if r.Options == nil {
			r.Options = map[string]string{}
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
