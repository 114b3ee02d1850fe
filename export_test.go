package quorate_test

import (
	"context"
	"fmt"
	"log"

	"quorate"
	"quorate/export"
	"quorate/quorum"
)

func ExampleExport() {
	in, err := quorate.Load("examples/three-servers.yaml", quorate.LoadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	config, err := export.ReadConfig("zoo.cfg", []byte("server.1=s1:2888:3888\nserver.2=s2:2888:3888\nserver.3=s3:2888:3888\n"))
	if err != nil {
		log.Fatal(err)
	}
	exported, err := quorate.Export(context.Background(), in, quorate.ExportOptions{Config: config, Votes: quorum.Votes{2, 2, 1}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(exported.Config)
	fmt.Println("steps:", len(exported.Steps))
	// Output:
	// server.1=s1:2888:3888
	// server.2=s2:2888:3888
	// server.3=s3:2888:3888
	// group.1=1:2:3
	// weight.1=2
	// weight.2=2
	// weight.3=1
	// steps: 1
}
