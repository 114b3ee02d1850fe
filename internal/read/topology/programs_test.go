package topology

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"quorate/quorum"
)

// A sample is a small file in the shape that a program writes.
type sample struct {
	text     string
	links    string // as describeLinks gives them, with spaces between
	warnings []string
}

var sndlibSamples = []sample{
	{text: `?SNDlib native format; type: network; version: 1.0
# a remark (with a parenthesis
META (
  granularity = 1day
)
NODES (
  a ( 6.0 50.7 )
  b
)
LINKS (
  L1 ( a b ) 0.00 0.00 0.00 0.00 ( 40.00 3290.00 )
  L2 ( a b ) 0.00 0.00 0.00 0.00 ( )
)
DEMANDS (
  D1 ( b a ) 1 34.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 )
  )
)`, links: "a|b| a|b|"},
	{text: "NODES (\na\nb\nc\n)\nLINKS (\n1 ( a b )\n2 ( b a )\n3 ( b c )\n4 ( c b )\n)\n", links: "a|b| b|c|"},
	{text: `<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes coordinatesType="geographical">
<node id="a"><coordinates><x>6</x><y>50</y></coordinates></node><node id="b"/></nodes>
<links><link id="L1"><source>a</source><target>b</target></link></links></networkStructure>
<demands><demand id="D1"><source>b</source><target>a</target></demand></demands></network>`, links: "a|b|"},
}

var containerlabSamples = []sample{
	{text: `name: lab
topology:
  kinds: {linux: {image: alpine}}
  # the nodes
  nodes:
    a:
    b: {kind: linux, labels: {name: other}}
  links:
    - endpoints: ["a:eth1", "b:eth1"]
      vars: {availability: 0.9}
    - type: veth
      endpoints: [{node: b, interface: eth2}, {node: a, interface: eth2}]
    - endpoints: ["a:eth3", "host:a-eth3"]
    - {type: vxlan, endpoint: {node: b, interface: eth3}, remote: 192.0.2.1}
`, links: "a|b|0.9 b|a|", warnings: []string{"2 of the topology's links lead out"}},
	{text: "topology: {nodes: {a: {}, b: {}}, links: [{endpoints: ['a:1', 'b:1']}]}", links: "a|b|"},
}

const netBoxExport = "ID,Label,Termination A,Termination B,Device A,Device B,Site A,Site B,Status,Type,Length\n"

var netBoxSamples = []sample{
	{text: netBoxExport + `1,,eth0,ge-0/0/1,a,sw,x,x,Connected,CAT6,3 m
2,,eth1,ge-0/0/2,a,sw,x,x,Planned,CAT6,
3,,PSU1,Outlet 3,a,pdu,x,x,Connected,,
4,,Inlet,Feed 1,pdu,,x,x,Connected,Power,
5,,et-0/0/1,"eth0,eth0",sw,"b,c",x,x,Connected,,
6,,Serial0/0,CID-7: Termination A,sw,,x,x,Connected,,
7,,CID-7: Termination Z,pos1,,d,y,y,Connected,,
`, links: "a|sw| sw|b| sw|c| sw|CID-7| CID-7|d|", warnings: []string{"power or a console were left out (2)", "only planned were left out (1)"}},
	{text: netBoxExport + "1,,eth0,e1,a,sw,x,x,,,\n2,,eth0,e1,b,sw,y,y,,,\n", links: "a|x/sw| b|y/sw|", warnings: []string{`a device called "sw"`}},
	{text: "side_a_device,side_a_type,side_a_name,side_b_device,side_b_type,side_b_name\n" +
		"a,dcim.interface,ps0,panel,dcim.frontport,1\na,dcim.consoleport,x,server,dcim.consoleserverport,y\n",
		links: "a|panel|", warnings: []string{"power or a console", "patch panels"}},
}

func TestFilesOfOtherPrograms(t *testing.T) {
	for _, s := range slices.Concat(sndlibSamples, containerlabSamples, netBoxSamples) {
		g := mustRead(t, s.text)
		if links := strings.Join(describeLinks(g), " "); links != s.links || !slices.EqualFunc(g.Warnings, s.warnings, strings.Contains) {
			t.Errorf("%.40q gives %s and %q, want %s and %q", s.text, links, g.Warnings, s.links, s.warnings)
		}
	}
}

func TestBadFilesOfOtherPrograms(t *testing.T) {
	for text, cause := range map[string]string{
		"NODES (\na\n":                           "net:1: the section NODES is never closed",
		"NODES (\na\n)\nLINKS (\n1 ( a b )\n)\n": `net:5: a link ends at "b"`,
		"topology:\n  nodes: {a: }\n  links:\n  - endpoints: ['a:1']\n": "net:4: a link of containerlab needs two endpoints",
		"topology:\n  nodes:\n{{- range $i := seq 3 }}\n    n{{$i}}:\n": "a template of containerlab",
		"ID,Termination A,Termination B\n1,eth0,e1\n":                   "export All Data",
	} {
		if _, err := Read("net", []byte(text)); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.40q: %v, want %q", text, err, cause)
		}
	}
}

func TestAModelIsNotTakenForALab(t *testing.T) {
	if form := Recognize("topology: ring.csv # nodes: a, b\n# more nodes: c\nservers: {a: {}}\n"); form != "" {
		t.Errorf("the model is taken for %s", form)
	}
}

func TestUnitsOfLength(t *testing.T) {
	for columns, want := range map[string]float64{
		"length\na,b,3 m": 0.003, "length,length_unit\na,b,2,mi": 3.218688, "Length (m)\na,b,500": 0.5, "km\na,b,\"1,200.5\"": 1200.5,
	} {
		g := mustRead(t, "source,target,"+columns)
		if km, err := g.Length(g.Links[0], "km"); err != nil || km == nil || *km != want {
			t.Errorf("%q: %v, %v, want %v km", columns, km, err, want)
		}
	}
}

func TestAPointMayMarkThousands(t *testing.T) {
	for rows, want := range map[string]struct {
		km       float64
		warnings int
	}{"a;b;1.500\nb;c;2,5": {1500, 0}, "a;b;1.500\nb;c;2": {1.5, 1}, "a;b;1.5\nb;c;2": {1.5, 0}} {
		g := mustRead(t, "source;target;km\n"+rows)
		if km, err := g.Length(g.Links[0], "km"); err != nil || *km != want.km || len(g.Warnings) != want.warnings {
			t.Errorf("%q: %v, %v and %q, want %v", rows, km, err, g.Warnings, want)
		}
	}
}

func fuzzSamples(f *testing.F, samples []sample) {
	for _, s := range samples {
		f.Add([]byte(s.text))
	}
	f.Fuzz(checkAnyFile)
}

func FuzzSNDlib(f *testing.F)       { fuzzSamples(f, sndlibSamples) }
func FuzzContainerlab(f *testing.F) { fuzzSamples(f, containerlabSamples) }
func FuzzNetBox(f *testing.F)       { fuzzSamples(f, netBoxSamples) }
