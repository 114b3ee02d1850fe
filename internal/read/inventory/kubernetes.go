package inventory

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/yamldoc"
)

// The groups of Kubernetes nodes that have a meaning here. The others are named after
// their role labels.
const (
	ControlPlane = "control-plane"
	noRole       = "worker"
)

var (
	nodeKindInJSON = regexp.MustCompile(`"kind"\s*:\s*"Node(List)?"`)
	nodeKindInYAML = regexp.MustCompile(`(?m)^[- ]{0,4}kind: Node(List)?\s*$`)
	nodeTable      = regexp.MustCompile(`(?m)^NAME +STATUS +ROLES +AGE\b`)
)

// isKubernetes reports whether a text holds nodes, and not events that are about nodes.
func isKubernetes(text string) bool {
	text = head(text)
	kind := nodeKindInYAML
	if isJSON(text) {
		kind = nodeKindInJSON
	}
	return strings.Contains(text, "apiVersion") && !strings.Contains(text, "involvedObject") && kind.MatchString(text)
}

func (inv *Inventory) refuseNodeTable(string) error {
	return input.Errorf(inv.name, 0, "this table of nodes lacks their zones; give the output of kubectl get nodes -o json")
}

func isJSON(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "{") }

// A node is what is read of a Kubernetes object.
type node struct {
	kind, name string
	line       int
	labels     map[string]string
	addresses  []string
}

// readKubernetes reads a list of nodes, or a single one.
func (inv *Inventory) readKubernetes(text string) error {
	converted := !isJSON(text)
	if converted {
		if _, err := yamldoc.Parse(inv.name, []byte(text)); err != nil {
			return err
		}
		data, err := yamldoc.ToJSON([]byte(text))
		if err != nil {
			return input.Errorf(inv.name, 0, "%w", err)
		}
		text = string(data)
	}
	j := input.NewJSON(inv.name, text)
	var top node
	var nodes []node
	err := j.Object(func(key string) error {
		if key != "items" {
			return top.read(j, key)
		}
		return j.Array(func() error {
			if len(nodes) == MaxHosts {
				return j.Errorf("there are over %d nodes", MaxHosts)
			}
			n := node{line: j.Line()}
			err := j.Object(func(key string) error { return n.read(j, key) })
			nodes = append(nodes, n)
			return err
		})
	})
	if err = cmp.Or(err, j.End()); err != nil {
		return err
	}
	if top.kind == "Node" {
		nodes = []node{top}
	}
	return inv.addNodes(nodes, converted)
}

// read consumes the value of one key of a node.
func (n *node) read(j *input.JSON, key string) (err error) {
	switch key {
	case "kind":
		n.kind, err = j.Scalar()
		return err
	case "metadata":
		return j.Object(func(key string) (err error) {
			switch {
			case key == "name":
				n.name, err = j.Scalar()
				return err
			case key == "labels" && j.Peek() == '{':
				n.labels = map[string]string{}
				return j.Object(func(label string) (err error) {
					n.labels[label], err = j.Scalar()
					return err
				})
			}
			return j.Skip()
		})
	case "status":
		return j.Object(func(key string) error {
			if key != "addresses" {
				return j.Skip()
			}
			fields, err := j.Flatten(nil, key)
			for _, f := range fields {
				if strings.HasSuffix(f.Key, ".address") {
					n.addresses = append(n.addresses, f.Value)
				}
			}
			return err
		})
	}
	return j.Skip()
}

// topology returns a node's zone or region, under its present label or the older one.
func (n *node) topology(level string) string {
	return cmp.Or(n.labels["topology.kubernetes.io/"+level], n.labels["failure-domain.beta.kubernetes.io/"+level])
}

func (n *node) roles() (roles []string) {
	for label, value := range n.labels {
		if role, ok := strings.CutPrefix(label, "node-role.kubernetes.io/"); ok && value != "false" {
			if role == "master" || role == "controlplane" {
				role = ControlPlane
			}
			roles = append(roles, role)
		}
	}
	if roles == nil {
		return []string{noRole}
	}
	return roles
}

// addNodes makes hosts of nodes. Their lines mean nothing if the file was converted from YAML.
func (inv *Inventory) addNodes(nodes []node, converted bool) error {
	manyRegions := slices.ContainsFunc(nodes, func(n node) bool { return n.topology("region") != nodes[0].topology("region") })
	for _, n := range nodes {
		if converted {
			n.line = 0
		}
		_, repeated := inv.index[n.name]
		switch {
		case n.kind != "" && n.kind != "Node":
			return input.Errorf(inv.name, n.line, "%.60q is a %.60q; list the nodes alone, with kubectl get nodes -o json", n.name, n.kind)
		case n.name == "" || repeated:
			return input.Errorf(inv.name, n.line, "the name %.60q of a node is empty or repeated", n.name)
		}
		zone, region := n.topology("zone"), n.topology("region")
		if manyRegions && zone != "" && !strings.HasPrefix(zone, region) {
			zone = region + "-" + zone // some providers call their zones 1, 2 and 3 in every region
		}
		for _, role := range n.roles() {
			g, err := inv.group(role, n.line)
			if err != nil {
				return err
			}
			host, err := inv.list(g, n.name, n.line)
			if err != nil {
				return err
			}
			host.Addresses, host.vars = n.addresses, variables{"zone": zone, "region": region}
		}
	}
	return nil
}
