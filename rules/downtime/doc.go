// Package downtime finds how much of the time a cluster does not serve under its rule,
// and why.
//
// An [Evaluator] chooses among five methods:
//
//   - If a partition table answers the rule, it adds up the groups that serve.
//   - For any other rule without memory, it lists the states of the components by falling
//     probability: all of them for up to 20 components that can fail.
//   - For a rule with memory, it solves a Markov chain on pairs of such a state and a
//     memory: the whole chain for up to 10 components, and else its likely part.
//   - Where those two leave out too much, it samples states with failures made likelier,
//     each with the failures and repairs around it.
//   - An outage log is replayed in its own order.
//
// The cluster is called whole when its servers reach each other as they do with nothing
// down. What a cluster remembers is then always the same, so time falls into independent
// episodes, each from one whole moment to the next.
package downtime
