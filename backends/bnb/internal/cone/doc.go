// Package cone is a branch-and-cut search over the cones of real votes in which the same
// groups win.
//
// # Literals
//
// A literal states that one set of servers has more votes than another. Votes can be
// assumed to have no ties of any kind, because a small enough perturbation breaks all
// ties and turns no winner into a loser. So either a literal or its negation holds. There
// are two kinds of literal:
//
//   - A group wins against its complement. This has a penalty if the group is the lighter
//     of the two: the difference of their weights.
//   - A comparison of a few servers holds, such as v(a) > v(b) + v(c). This has no
//     penalty.
//
// # Cuts
//
// Every cut is a clause. If A+S wins and A+T loses, for any set A, then v(S) > v(T).
// These clauses of three literals express the k-monotonicity of threshold functions
// (Muroga, "Threshold Logic and Its Applications"). They are easy to separate, and nearly
// describe the voting systems. Branching on one comparison tightens thousands of them at
// once, whereas branching on a group decides only that group.
//
// The remaining clauses exclude sets of literals that a Farkas certificate shows to be
// inconsistent (Codato and Fischetti, "Combinatorial Benders' Cuts for Mixed-Integer
// Linear Programming").
//
// # Bounds
//
// The bound of a node comes from the linear relaxation of its clauses:
//
//	minimize Σ penalty(l)·x(l)  subject to  Σ_{l∈C} x(l) ≥ 1 for each clause C.
//
// It is solved approximately, in floating point, for a dual value of each clause. By weak
// duality any non-negative duals give a valid bound, and that bound is computed in
// integers.
package cone
