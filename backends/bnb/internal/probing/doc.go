// Package probing is a branch and bound for reliable clusters whose servers are largely
// ordered, such as those of a few rooms. There the weights fall steeply with the number of
// failures, so most groups must win, and that leaves only a narrow cone of votes.
//
// A goal is that the heavier side of a split wins, and a node is a cone of real votes. The
// order of the servers orders the goals too: when one loses, so do all below it. Their cost
// together is its stake. Three rules take turns in a node:
//
//   - A goal whose stake would close the gap must win. That narrows the cone.
//   - A goal that cannot win in the cone is lost. That narrows the gap. Such goals are found
//     by probing with the simplex method.
//   - Goals that cannot all win are a core, and cost at least the least of their stakes.
//
// A node lists only the goals that are seen to be in doubt. The others count as winning,
// which can only raise the bound. Bounds are sums of integers, and each conflict has a
// Farkas certificate that is checked.
package probing
