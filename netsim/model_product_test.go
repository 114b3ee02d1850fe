package netsim

import "testing"

func TestATargetIsReadInAnyCase(t *testing.T) {
	if m := modelOf(t, "servers: [a]\ntarget: ' ZooKeeper'\noptions:\n  groups: sites"); m.Target != "zookeeper" || m.OptionsLine != 4 {
		t.Errorf("got the target %q, with options at line %d", m.Target, m.OptionsLine)
	}
}

func TestSlipsThatWouldChangeTheAnswerAreRefused(t *testing.T) {
	for text, cause := range map[string]string{
		"servers: [a]\ntarget: proxmox":              `model.yaml:2: unknown target "proxmox"`,
		"servers: [a, b]\noptions: {two_node: true}": "model.yaml:2: options belong to a product",
		"sites:\n  fra: db1, db2":                    "model.yaml:2: a site takes a number of servers, or their names in brackets",
		"sites:\n  fra: {servers: 3 servers}":        "model.yaml:2: a site takes a number",
	} {
		_, err := ReadModel("model.yaml", []byte(text))
		wantInvalid(t, err, cause)
	}
}

func TestNamesMatchHoweverTheirAccentsAreStored(t *testing.T) {
	m := modelOf(t, "sites: {z\u00fcrich: [caf\u00e9], ams: 1}\nservers: {cafe\u0301: {role: witness}}\nlinks: [[zu\u0308rich, ams]]")
	if len(m.Servers()) != 2 || m.Components[0].Role != Witness || len(m.OfKind(Link)) != 1 {
		t.Errorf("got %+v", m.Components)
	}
}
