package balance_test

import (
	"context"
	"fmt"
	"log"

	"quorate/analysis/balance"
	"quorate/quorum"
)

func ExampleAnalyze() {
	sys := quorum.VotingSystem([]string{"a", "b", "c", "d"}, quorum.Votes{2, 1, 1, 1})
	result, err := balance.Analyze(context.Background(), sys)
	if err != nil {
		log.Fatal(err)
	}
	for _, share := range result.Strategy {
		fmt.Println(share.Exact, share.Quorum)
	}
	// Output:
	// 2/5 [b c d]
	// 1/5 [a b]
	// 1/5 [a c]
	// 1/5 [a d]
}
