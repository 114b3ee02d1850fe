// Package rules says which servers of a cluster serve in a state of the network, under
// the quorum rule of a real product.
//
// A [Rule] names the product and its options. [New] applies it to the servers of a model,
// which gives a [Cluster]. [Cluster.After] and [Cluster.Play] then answer for given
// failures, and package downtime for all failures by their probabilities.
//
// Two terms recur. A server reaches another if it can talk to it directly, which need not
// be transitive; see [netsim.State]. A rule has a memory if who serves depends on the
// order of earlier failures and repairs, and not only on what is down now.
//
// Each product has a file. docs/rules.md states the rules and what they were checked on.
package rules
