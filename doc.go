// Package quorate finds the votes that keep a replicated cluster up the most.
//
// A cluster works while one connected group of its servers holds over half of the
// votes. [Load] reads a model of the network, a log of its outages or a partition
// table. [Solve] finds the best votes for it, within any [Requirements], and says
// whether they are proved best. [Export] writes them as a product's configuration.
//
// These calls join stages that can also be used alone: package netsim makes the
// partition table, formulate states the problem, and the backends solve it.
//
// Every error that is caused by bad input or bad options matches
// [quorate/quorum.ErrInvalid].
package quorate
