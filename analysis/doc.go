// Package analysis answers questions about given votes: whose votes matter,
// whether a split can tie, and which failures leave no quorum.
//
// Its subpackages study quorum systems in general.
package analysis
