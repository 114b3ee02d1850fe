package main

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/export"
	"quorate/internal/cluster"
	"quorate/internal/read/input"
	"quorate/internal/read/inventory"
	"quorate/internal/read/yamldoc"
	"quorate/quorum"
)

type initFlags struct {
	options cluster.Options
	log     inputFlags
	force   bool
	output  outputFlags
}

func initCommand() *cobra.Command {
	var f initFlags
	cmd := &cobra.Command{
		Use:   "init [FILE...]",
		Short: "Write a model to edit, from a configuration or an inventory",
		Long: `Write a short, commented model to edit. Give at most one FILE of each kind:

  a configuration  corosync.conf, zoo.cfg, or the output of rs.conf(), etcdctl member list or pvecm status
  an inventory     that of Ansible, or the output of kubectl get nodes -o json
  an outage log    any that solve reads

The configuration gives the product, the votes and the roles; the inventory gives
the sites; and the log gives each server's figures. - is standard input.`,
		Example: `  quorate init corosync.conf --out cluster.yaml
  quorate init zoo.cfg hosts.ini outages.csv --out cluster.yaml
  quorate init --sites fra=3,ams=2 --target etcd`,
		Args: arguments(0, manyFiles),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 && f.options.Sites == "" && f.log.options.Log.Servers == nil {
				return usageError(cmd, errors.New("give a file to read, or --sites"))
			}
			c, err := f.load(cmd, args)
			if err != nil {
				return err
			}
			warn(cmd, c.Notes())
			return f.write(cmd, c)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.options.Sites, "sites", "", "the `sites`, each with a count or with its servers, as in fra=3,ams=2 or fra=a,b,ams=c")
	flags.StringVar(&f.options.Group, "group", "", "take the servers from this `group` of Ansible, or role of Kubernetes")
	choiceFlag(cmd, &f.options.Target, "target", "the product, if there is no configuration", export.Targets()...)
	flags.BoolVar(&f.force, "force", false, "let --out replace a model, and any edits in it")
	f.log.register(cmd)
	flags.Lookup("model").Hidden, flags.Lookup("epsilon").Hidden = true, true // they do not bear on a server's figures
	f.output.register(cmd, "text", "json")
	return cmd
}

// load reads the files. The log is read last, so that its names can be matched to the
// servers; if nothing else names them, it is read once before that too.
func (f *initFlags) load(cmd *cobra.Command, paths []string) (*cluster.Cluster, error) {
	files, log, err := f.sortFiles(cmd, paths)
	if err != nil {
		return nil, err
	}
	f.options.Servers = f.log.options.Log.Servers
	if files != nil && f.options.Servers != nil {
		return nil, usageError(cmd, errors.New("--servers cannot go with a file that names the servers"))
	}
	if files == nil && log != nil {
		in, err := f.loadLog(cmd, log)
		if err != nil {
			return nil, err
		}
		f.options.Servers = in.Servers()
	}
	c, err := cluster.New(files, f.options)
	if err != nil || log == nil {
		return c, err
	}
	f.log.options.Log.Servers, f.log.options.Log.Top = c.Servers(), 0
	in, err := f.loadLog(cmd, log)
	if err != nil {
		return nil, err
	}
	return c, c.TakeFigures(log.Name, in.Log)
}

// sortFiles tells the log from the other files. It has no Data if it can be opened again.
func (f *initFlags) sortFiles(cmd *cobra.Command, paths []string) (files []cluster.File, log *cluster.File, err error) {
	for _, path := range paths {
		file := cluster.File{Name: path}
		info, err := os.Stat(path)
		onDisk := err == nil && info.Mode().IsRegular() && path != "-"
		if !onDisk || info.Size() <= inventory.MaxBytes {
			if file.Name, file.Data, err = readArgument(cmd, path); err != nil {
				return nil, nil, err
			}
		}
		// A workbook is no text, and the log's reader reports any other fault of encoding.
		text, assumed, _ := input.Decode(file.Name, file.Data, f.log.options.Encoding)
		switch {
		case cluster.Recognize(text) != "":
			files = append(files, cluster.File{Name: file.Name, Data: text})
			if assumed {
				warn(cmd, []string{file.Name + " is not Unicode and was read as Windows-1252; if names look wrong, give --encoding"})
			}
		case log != nil:
			return nil, nil, input.Invalidf("%s and %s are neither configurations nor inventories, and only one file can be a log", log.Name, file.Name)
		case onDisk:
			log = &cluster.File{Name: path}
		default:
			log = &file
		}
	}
	return files, log, nil
}

func (f *initFlags) loadLog(cmd *cobra.Command, log *cluster.File) (*quorate.Input, error) {
	path := log.Name
	if log.Data != nil {
		path = "-"
		cmd.SetIn(bytes.NewReader(log.Data))
	}
	in, err := f.log.load(cmd, path)
	if err == nil && in.Log == nil {
		return nil, input.Errorf(log.Name, 0, "this is a model or a table already; give it to eval or solve as it is")
	}
	if errors.Is(err, quorum.ErrInvalid) {
		err = errors.Join(err, errors.New("init took this file for an outage log, since it is no configuration or inventory that it knows; "+
			"quorate help init lists those, and --sites needs no file"))
	}
	return in, err
}

func (f *initFlags) write(cmd *cobra.Command, c *cluster.Cluster) (err error) {
	model := c.Text(f.configPath(c.ConfigName))
	if f.output.format == "json" {
		if model, err = yamldoc.ToJSON(model); err != nil {
			return err
		}
	}
	// Unlike a report, a model is written to be edited, and cannot be made again.
	for _, out := range outputsOf(cmd) {
		if out.old == nil || out.old.Size() == 0 || f.force || !f.output.toFolder() {
			continue
		}
		if old, _ := input.ReadFile(out.path); !bytes.Equal(old, model) {
			return input.Errorf(out.path, 0, "this file may hold your edits; write to another file, or add --force")
		}
	}
	return f.output.write(cmd, func(w io.Writer) error {
		_, err := w.Write(model)
		return err
	})
}

// configPath returns the path by which the model finds its configuration, or "" if that
// is not a file that YAML can name. It is relative to the model, unless it is not known
// where that will be.
func (f *initFlags) configPath(name string) string {
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() || isDevicePath(name) || !utf8.ValidString(name) {
		return ""
	}
	path, err := filepath.Abs(name)
	if err != nil || filepath.IsAbs(name) || !f.output.toFolder() {
		return path
	}
	folder, _ := filepath.Abs(filepath.Dir(f.output.path)) // the working folder is known, as above
	if relative, err := filepath.Rel(folder, path); err == nil {
		return filepath.ToSlash(relative)
	}
	return path
}
