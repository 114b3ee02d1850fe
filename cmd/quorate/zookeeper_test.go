package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"quorate/internal/testkit"
)

// zooKeeperJar is where Debian installs ZooKeeper. Its manifest names the other jars.
const zooKeeperJar = "/usr/share/java/zookeeper.jar"

// An ensemble is ZooKeeper servers s1, s2... on loopback.
type ensemble struct {
	t       *testing.T
	java    string
	config  string   // the part that all servers share
	clients []string // each server's address for clients
	running map[int]*exec.Cmd
}

// freeAddresses returns distinct loopback addresses that nothing listens on.
func freeAddresses(t *testing.T, count int) (addresses []string) {
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close()
		addresses = append(addresses, listener.Addr().String())
	}
	return addresses
}

func newEnsemble(t *testing.T, size int) *ensemble {
	testkit.Need(t, "/usr/share/zookeeper/bin/zkServer.sh")
	addresses := freeAddresses(t, 3*size)
	e := &ensemble{t: t, java: testkit.Need(t, "java"), clients: addresses[:size], running: map[int]*exec.Cmd{}}
	e.config = "tickTime=500\ninitLimit=40\nsyncLimit=10\nadmin.enableServer=false\n4lw.commands.whitelist=srvr\n"
	for i := range size {
		_, electionPort, _ := net.SplitHostPort(addresses[2*size+i])
		e.config += fmt.Sprintf("server.%d=%s:%s;%s\n", i+1, addresses[size+i], electionPort, addresses[i])
	}
	t.Cleanup(func() {
		for server := range e.running {
			e.stop(server)
		}
	})
	return e
}

func (e *ensemble) command(ctx context.Context, class string, args ...string) *exec.Cmd {
	options := []string{"-Xmx128m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Dzookeeper.jmx.log4j.disable=true", "-cp", zooKeeperJar, class}
	return exec.CommandContext(ctx, e.java, append(options, args...)...)
}

func (e *ensemble) start(server int) {
	dir := filepath.Dir(testkit.File(e.t, "myid", fmt.Sprint(server)))
	config := testkit.File(e.t, "zoo.cfg", e.config+"dataDir="+dir+"\n")
	cmd := e.command(e.t.Context(), "org.apache.zookeeper.server.quorum.QuorumPeerMain", config)
	cmd.Stderr = os.Stderr
	if err := cmd.Start(); err != nil {
		e.t.Fatal(err)
	}
	e.running[server] = cmd
}

func (e *ensemble) stop(server int) {
	_ = e.running[server].Process.Kill() // it may have ended with the test
	_ = e.running[server].Wait()
	delete(e.running, server)
}

// await waits until a server's status holds some text.
func (e *ensemble) await(server int, text string) {
	e.t.Helper()
	var status []byte
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		if conn, err := net.DialTimeout("tcp", e.clients[server-1], time.Second); err == nil {
			_ = conn.SetDeadline(time.Now().Add(5 * time.Second)) // any failure shows as the wrong status
			_, _ = io.WriteString(conn, "srvr")
			status, _ = io.ReadAll(conn)
			_ = conn.Close()
		}
		if strings.Contains(string(status), text) {
			return
		}
	}
	e.t.Fatalf("server %d never said %q; it last said %q", server, text, status)
}

// writes reports whether a client of a server can create a node.
func (e *ensemble) writes(server int, node string) bool {
	ctx, cancel := context.WithTimeout(e.t.Context(), time.Minute)
	defer cancel()
	output, _ := e.command(ctx, "org.apache.zookeeper.ZooKeeperMain", "-server", e.clients[server-1], "create", node).CombinedOutput()
	e.t.Logf("create %s: %s", node, output)
	return strings.Contains(string(output), "Created "+node)
}

func TestZooKeeperCountsTheExportedWeights(t *testing.T) {
	t.Parallel()
	e := newEnsemble(t, 5)
	model := testkit.File(t, "model.yaml", "servers: [s1, s2, s3, s4, s5]")
	e.config = succeed(t, "export", model, "--votes", "3,3,1,1,1", "--config", testkit.File(t, "today.cfg", e.config), "--ids", "s1=1,s2=2,s3=3,s4=4,s5=5")
	predicted := func(failed string) bool {
		type evaluation struct {
			WhatIf struct{ Quorate bool } `json:"what_if"`
		}
		return decode[evaluation](t, succeed(t, "eval", model, "--votes", "3,3,1,1,1", "--fail", failed, "--format", "json")).WhatIf.Quorate
	}

	e.start(1)
	e.start(2)
	e.await(1, "Mode: ")
	e.await(2, "Mode: ")
	if got, want := e.writes(1, "/two-servers"), predicted("s3,s4,s5"); !got || !want {
		t.Errorf("with 2 of 5 servers and 6 of 9 votes: writes %t, predicted %t", got, want)
	}

	// The light servers first serve beside the heavy ones, which shows that they work.
	for server := 3; server <= 5; server++ {
		e.start(server)
	}
	for server := 3; server <= 5; server++ {
		e.await(server, "Mode: ")
	}
	e.stop(1)
	e.stop(2)
	e.await(3, "not currently serving")
	time.Sleep(3 * time.Second) // far longer than an election takes
	if got, want := e.writes(3, "/three-servers"), predicted("s1,s2"); got || want {
		t.Errorf("with 3 of 5 servers and 3 of 9 votes: writes %t, predicted %t", got, want)
	}
}
