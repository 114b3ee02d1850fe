// Package cone is a branch-and-cut search over the cones of real votes in which the
// same groups win.
//
// # Literals
//
// A literal claims that one set of servers has more votes than another. Votes can be
// taken to have no ties of any kind, since a small enough nudge breaks them all and
// costs nothing; so either a literal or its reverse holds. There are two kinds:
//
//   - a group against its complement, which costs a penalty if it is the less likely;
//   - a comparison of a few servers, such as v(a) > v(b) + v(c), which costs nothing.
//
// Comparisons are what makes the search quick. If A+S wins and A+T loses, for any A,
// then v(S) > v(T). Such clauses of three literals are easy to find and nearly
// describe the voting systems, and branching on one comparison tightens thousands of
// them at once, where branching on a group settles only that group. The clauses that
// remain come from Farkas's lemma.
//
// # Bounds
//
// The bound of a node is that of the linear relaxation of its clauses,
//
//	minimize Σ penalty(l)·x(l)  subject to  Σ_{l∈C} x(l) ≥ 1 for each clause C,
//
// which is solved roughly, in floating point, for a price of each clause. Any prices
// give a true bound by weak duality, and that bound is computed in integers.
package cone
