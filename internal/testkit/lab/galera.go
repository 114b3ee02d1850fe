package lab

import (
	"fmt"
	"slices"
	"strings"

	"quorate/internal/testkit"
)

const galeraLibrary = "/usr/lib/galera/libgalera_smm.so"

// Galera is a cluster of MariaDB servers with Galera, and arbitrators, in a lab.
type Galera struct {
	lab     *Lab
	address string
	nodes   []GaleraNode
}

// A GaleraNode is a host that runs MariaDB, or garbd if it is an arbitrator.
type GaleraNode struct {
	Name       string
	Weight     int64
	Arbitrator bool
}

// NewGalera starts a new cluster, and returns once all nodes have joined it. The first
// node must not be an arbitrator.
func NewGalera(l *Lab, nodes ...GaleraNode) *Galera {
	l.tb.Helper()
	for _, program := range []string{"mariadbd", "mariadb", "mariadb-install-db", "garbd", "rsync"} {
		testkit.Need(l.tb, program)
	}
	var addresses []string
	for _, node := range nodes {
		addresses = append(addresses, l.Host(node.Name).Address+":4567")
	}
	g := &Galera{lab: l, address: "gcomm://" + strings.Join(addresses, ","), nodes: nodes}
	for i, node := range nodes { // Galera wants its nodes to join one at a time
		h := l.Host(node.Name)
		h.MustShell("mkdir /run/galera /run/galera.d; chown mysql /run/galera /run/galera.d; mount -t tmpfs lab /tmp")
		h.Write("my.cnf", g.settings(node))
		if i > 0 {
			g.Start(node.Name)
		} else {
			h.MustShell("mariadb-install-db --defaults-file=" + Home + "/my.cnf --wsrep-on=OFF")
			h.Start("mariadbd", "--defaults-file="+Home+"/my.cnf", "--wsrep-new-cluster")
		}
		Await(l.tb, node.Name+" joins", fmt.Sprint(i+1, true), func() string {
			size, _ := g.SQL(nodes[0].Name, "CREATE TABLE IF NOT EXISTS test.probe (host CHAR(32) PRIMARY KEY, at DATETIME(6)); SHOW STATUS LIKE 'wsrep_cluster_size'")
			return fmt.Sprint(Value(size, "wsrep_cluster_size"), " ", node.Arbitrator || g.Serves(node.Name))
		})
	}
	return g
}

func (g *Galera) settings(node GaleraNode) string {
	return fmt.Sprintf(`[mysqld]
user=mysql
datadir=/run/galera
socket=/run/galera.d/socket
skip_name_resolve
binlog_format=ROW
innodb_autoinc_lock_mode=2
innodb_buffer_pool_size=16M
innodb_log_file_size=8M
innodb_use_native_aio=0
wsrep_on=ON
wsrep_provider=%s
wsrep_cluster_name=lab
wsrep_cluster_address=%s
wsrep_node_name=%s
wsrep_node_address=%s
wsrep_provider_options="gcache.size=8M;pc.weight=%d"
`, galeraLibrary, g.address, node.Name, g.lab.Host(node.Name).Address, node.Weight)
}

// Start starts a node, and again whenever it gives up, as a service manager would.
func (g *Galera) Start(name string) {
	node := g.nodes[slices.IndexFunc(g.nodes, func(n GaleraNode) bool { return n.Name == name })]
	start := `server="mariadbd --defaults-file=` + Home + `/my.cnf"
		position=$([ -d /run/galera/mysql ] && $server --wsrep-recover 2>&1 | sed -n 's/.*Recovered position: //p')
		$server ${position:+--wsrep-start-position=$position}`
	if node.Arbitrator {
		start = fmt.Sprintf("(cd /run/galera; garbd --group lab --name %s --address %s --options pc.weight=%d)", name, g.address, node.Weight)
	}
	g.lab.Host(name).Start("sh", "-c", "while :; do "+start+"; sleep 1; done")
}

// SQL runs statements on a node.
func (g *Galera) SQL(node, statements string) (string, error) {
	return g.lab.Host(node).Run("timeout", "5", "mariadb", "--no-defaults", "--socket=/run/galera.d/socket", "--batch", "--execute", statements)
}

// Serves reports whether a client of a node can write.
func (g *Galera) Serves(node string) bool {
	_, err := g.SQL(node, "REPLACE INTO test.probe VALUES (@@wsrep_node_name, NOW(6))")
	return err == nil
}
