package lab

import (
	"fmt"
	"strconv"

	"quorate/internal/testkit"
)

// zooKeeperJar is where Debian installs ZooKeeper. Its manifest names the other jars.
const zooKeeperJar = "/usr/share/java/zookeeper.jar"

// ZooKeeper is a ZooKeeper ensemble in a lab.
type ZooKeeper struct{ lab *Lab }

// ZooKeeperConfig returns a zoo.cfg for the named hosts, numbered from 1, with no weights.
func ZooKeeperConfig(servers ...string) string {
	config := "tickTime=1000\ninitLimit=15\nsyncLimit=5\ndataDir=/run/zookeeper\nadmin.enableServer=false\n4lw.commands.whitelist=srvr\n"
	for i, name := range servers {
		config += fmt.Sprintf("server.%d=%s:2888:3888;2181\n", i+1, name)
	}
	return config
}

// NewZooKeeper gives the named hosts a zoo.cfg and their numbers, and starts them.
func NewZooKeeper(l *Lab, config string, servers ...string) *ZooKeeper {
	l.tb.Helper()
	for _, program := range []string{"/usr/share/zookeeper/bin/zkServer.sh", "java", "socat"} {
		testkit.Need(l.tb, program)
	}
	z := &ZooKeeper{l}
	for i, name := range servers {
		l.Host(name).MustShell("mkdir /run/zookeeper; echo " + strconv.Itoa(i+1) + " >/run/zookeeper/myid")
		z.Install(name, config)
		z.Start(name)
	}
	return z
}

// Install writes a server's zoo.cfg, which it reads when it next starts.
func (z *ZooKeeper) Install(server, config string) { z.lab.Host(server).Write("zoo.cfg", config) }

// Start starts a server. Its elections back off for at most 2 s, instead of a minute.
func (z *ZooKeeper) Start(server string) {
	z.lab.Host(server).Start("java", "-Xmx64m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData",
		"-Dzookeeper.jmx.log4j.disable=true", "-Dzookeeper.preAllocSize=64", "-Dzookeeper.fastleader.maxNotificationInterval=2000",
		"-cp", zooKeeperJar, "org.apache.zookeeper.server.quorum.QuorumPeerMain", Home+"/zoo.cfg")
}

// Serves reports whether a server leads or follows a leader that has a quorum.
func (z *ZooKeeper) Serves(server string) bool {
	status, _ := z.lab.Host(server).Run("sh", "-c", "printf srvr | socat -t 3 - TCP:127.0.0.1:2181,shut-none") // any failure shows in the status
	return Value(status, "Mode:") != ""
}

// Client runs one command of ZooKeeper's own client against a server.
func (z *ZooKeeper) Client(server string, command ...string) (string, error) {
	java := []string{"java", "-Xmx64m", "-XX:TieredStopAtLevel=1", "-cp", zooKeeperJar + ":/usr/share/java/commons-cli.jar", "org.apache.zookeeper.ZooKeeperMain"}
	return z.lab.Host(server).Run(append(java, command...)...)
}
