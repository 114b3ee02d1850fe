package main

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

const threeServerZooConfig = "dataDir=/var/lib/zookeeper\nserver.1=a:2888:3888\nserver.2=b:2888:3888\nserver.3=c:2888:3888\n"

// folderOf makes a folder of files, and returns its path.
func folderOf(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestOutNeverReplacesAnInput(t *testing.T) {
	const input, config = "would overwrite this input", "this is a cluster's configuration"
	files := map[string]string{
		"m.yaml":     "servers: [a, b, c]\n",
		"net.yaml":   "topology: net.csv\nservers: {a: {attach: x}, b: {attach: y}, c: {attach: y}}\ndomains: {d: {members: [a]}}\n",
		"net.csv":    "from,to\nx,y\n",
		"log.csv":    "server,start,end\na,2024-01-01,2024-01-02\n",
		"votes.json": `{"a": 1, "b": 1, "c": 1}`,
		"sys.yaml":   "quorums: [[a, b], [b, c], [a, c]]\n",
		"plan.yaml":  "inputs: [net.yaml]\n",
		"zoo.cfg":    threeServerZooConfig,
		"live.cfg":   threeServerZooConfig,
	}
	for script, cause := range map[string]string{
		"quorate solve m.yaml --out m.yaml":                                           input,
		"quorate solve - --out m.yaml < m.yaml":                                       input,
		"quorate solve m.yaml --current - --out votes.json < votes.json":              input,
		"quorate solve net.yaml --out net.csv":                                        input,
		"ln -s m.yaml link; quorate solve m.yaml --out link":                          input,
		"ln m.yaml link; quorate eval link --out m.yaml":                              input,
		"quorate solve m.yaml --out /dev/stdout >> m.yaml":                            input,
		"quorate partitions log.csv --model m.yaml --out m.yaml":                      input,
		"quorate partitions log.csv --model net.yaml --out net.csv":                   input,
		"quorate eval m.yaml --votes votes.json --out votes.json":                     input,
		"quorate place net.yaml --out net.csv":                                        input,
		"quorate emit net.yaml --out net.csv":                                         input,
		"quorate crosscheck net.yaml --out net.csv":                                   input,
		"quorate balance sys.yaml --out sys.yaml":                                     input,
		"quorate verify sys.yaml --model net.yaml --out net.csv":                      input,
		"quorate export m.yaml --target galera --out m.yaml --overwrite":              input,
		"quorate batch plan.yaml --out plan.yaml":                                     input,
		"quorate batch plan.yaml --out net.yaml":                                      input,
		"quorate batch plan.yaml --out net.csv":                                       "not a file of batch results",
		"quorate batch summary log.csv --out log.csv":                                 input,
		"quorate solve m.yaml --out zoo.cfg":                                          config,
		"ln -s zoo.cfg link; quorate solve m.yaml --out link":                         config,
		"quorate generate --out live.cfg":                                             config,
		"quorate export m.yaml --config live.cfg --out live.cfg":                      config + "; write to another file, or add --overwrite",
		"quorate export m.yaml --config zoo.cfg -o zoo.cfg --overwrite --format json": config,
	} {
		t.Run(script, func(t *testing.T) {
			t.Parallel()
			dir := folderOf(t, files)
			cmd := shell(t, dir, script)
			output, _ := cmd.CombinedOutput()
			if status := cmd.ProcessState.ExitCode(); status != exitInvalid || !strings.Contains(string(output), cause) {
				t.Errorf("exit status %d and %q, want %d and %q", status, output, exitInvalid, cause)
			}
			after := map[string]string{}
			for name := range files {
				content, _ := os.ReadFile(filepath.Join(dir, name))
				after[name] = string(content)
			}
			if !maps.Equal(files, after) {
				t.Errorf("the files are now %q", after)
			}
		})
	}
}

func TestOutReplacesOtherFiles(t *testing.T) {
	dir := folderOf(t, map[string]string{"m.yaml": "servers: [a, b, c]\n", "json": "an old report", "app.log": "first line\n"})
	const script = "quorate solve m.yaml --format json --out json && quorate solve m.yaml --out /dev/stdout >> app.log && cat json app.log"
	output, err := shell(t, dir, script).Output()
	if text := string(output); err != nil || !strings.HasPrefix(text, "{") || !strings.Contains(text, "}\nfirst line\n") || !strings.Contains(text, "a=1") {
		t.Errorf("%v:\n%s", err, output)
	}
}

func TestOverwriteKeepsTheRestOfAConfiguration(t *testing.T) {
	model := testkit.File(t, "m.yaml", "servers: [a, b, c]\n")
	config := testkit.File(t, "zoo.cfg", threeServerZooConfig)
	if err := os.Chmod(config, 0o640); err != nil {
		t.Fatal(err)
	}
	succeed(t, "export", model, "--target", "zookeeper", "--votes", "2,2,1", "--out", config, "--overwrite")
	content, _ := os.ReadFile(config)
	if text := string(content); !strings.HasPrefix(text, threeServerZooConfig) || !strings.Contains(text, "weight.1=2") {
		t.Errorf("the file now holds:\n%s", text)
	}
	if info, err := os.Stat(config); err != nil || info.Mode().Perm() != 0o640 {
		t.Errorf("the mode changed: %v, %v", info, err)
	}
}
