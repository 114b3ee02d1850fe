package probing

import (
	"math/bits"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// An order is a partial order of the servers, which their votes follow.
type order struct {
	below   []quorum.Set // for each server, all that have no more votes
	covered []quorum.Set // those of them that are just below it
	// ranks rise with the order, so a group's rank exceeds those of the groups below it.
	ranks split.Tally[int64]
}

func newOrder(below []quorum.Set) *order {
	o := &order{below: below, covered: slices.Clone(below)}
	ranks := make([]int64, len(below))
	for i, lower := range below {
		for j := range lower.Members() {
			o.covered[i] &^= below[j]
		}
		ranks[i] = int64(1 + lower.Len())
	}
	o.ranks.Load(ranks)
	return o
}

// A poset is the open goals of a node, ordered by dominance. A goal is below another if its
// group comes from the other's by dropping servers, and by swapping them for lower ones.
// So it loses whenever the other does.
type poset struct {
	table  *goalTable
	order  *order
	goals  []goal   // no goal is below an earlier one; sets hold indices into this list
	groups []uint32 // of the goals, padded
	open   bitset   // the goals that are neither won nor lost yet
	// stakes holds what each open goal's loss would cost, with the open goals below it. An
	// entry may be too high, if goals were lost since [poset.stake] set it.
	stakes []int64

	downSets []uint64
	costs    [][16]int64 // for each four goals, the cost of each subset
	slots    []int32     // a hash table of 1 + the index of each group
	keys     []uint64
}

// build orders some goals.
func (p *poset) build(goals []goal) {
	p.sort(goals)
	p.open, p.stakes = newBitset(len(goals)), task.Resized(p.stakes, len(goals))
	p.downSets = task.Zeroed(p.downSets, len(goals)*len(p.open))
	p.slots = task.Zeroed(p.slots, 4<<bits.Len(uint(len(goals))))
	p.tabulateCosts()
	for k, group := range p.groups[:len(goals)] {
		p.open.add(k)
		p.down(k).add(k)
		p.stakes[k] = p.table.costs[p.goals[k]]
		for rest := group; rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros32(rest)
			without := group &^ (1 << i)
			if uint32(p.order.below[i])&group == 0 {
				p.inherit(k, without)
			}
			for lower := uint32(p.order.covered[i]) &^ group; lower != 0; lower &= lower - 1 {
				p.inherit(k, without|lower&-lower)
			}
		}
		*p.slot(group) = int32(k + 1)
	}
}

// sort copies the goals by rising rank.
func (p *poset) sort(goals []goal) {
	p.keys = p.keys[:0]
	for _, g := range goals {
		p.keys = append(p.keys, uint64(p.order.ranks.Of(quorum.Set(p.table.groups[g])))<<32|uint64(g))
	}
	slices.Sort(p.keys)
	p.goals, p.groups = p.goals[:0], p.groups[:0]
	for _, key := range p.keys {
		p.goals, p.groups = append(p.goals, goal(key)), append(p.groups, p.table.groups[goal(key)])
	}
	p.groups = padded(p.groups)
}

// slot returns the entry of the hash table that holds a group, or the empty one where it
// belongs.
func (p *poset) slot(group uint32) *int32 {
	mask := uint64(len(p.slots) - 1)
	for i := uint64(group) * 0x9e3779b97f4a7c15 >> 40; ; i++ {
		if slot := &p.slots[i&mask]; *slot == 0 || p.groups[*slot-1] == group {
			return slot
		}
	}
}

// inherit puts a group below the k-th goal, if it is a goal.
func (p *poset) inherit(k int, lower uint32) {
	found := int(*p.slot(lower)) - 1
	if found < 0 {
		return
	}
	down, more := p.down(k), p.down(found)
	if p.stakes[k] == p.table.costs[p.goals[k]] { // nothing is below it yet
		p.stakes[k] += p.stakes[found]
		down.addAll(more)
		return
	}
	for i, word := range more {
		for word &^= down[i]; word != 0; word &= word - 1 {
			p.stakes[k] += p.table.costs[p.goals[64*i+bits.TrailingZeros64(word)]]
		}
		down[i] |= more[i]
	}
}

// down returns the k-th goal and those below it.
func (p *poset) down(k int) bitset { return p.downSets[k*len(p.open):][:k/64+1] }

// up returns the k-th goal and those above it.
func (p *poset) up(k int) bitset {
	set := newBitset(len(p.goals))
	for above := k; above < len(p.goals); above++ {
		set[above>>6] |= p.downSets[above*len(p.open)+k>>6] >> (k & 63) & 1 << (above & 63)
	}
	return set
}

func (p *poset) tabulateCosts() {
	p.costs = task.Zeroed(p.costs, 16*len(p.open))
	for k, g := range p.goals {
		subsets, size := &p.costs[k/4], 1<<(k%4)
		for without, sum := range subsets[:size] {
			subsets[size+without] = sum + p.table.costs[g]
		}
	}
}

// costOf returns the cost of the k-th goal alone.
func (p *poset) costOf(k int) int64 { return p.costs[k/4][1<<(k%4)] }

func (p *poset) lowerCost(k int, by int64) {
	subsets := &p.costs[k/4]
	for subset := range subsets {
		subsets[subset] -= by * int64(subset>>(k%4)&1)
	}
}

// sorted lists the goals of a set by a rising key.
func (p *poset) sorted(set bitset, key func(k int) uint32) []int {
	p.keys = p.keys[:0]
	for k := range set.members() {
		p.keys = append(p.keys, uint64(key(k))<<32|uint64(k))
	}
	slices.Sort(p.keys)
	list := make([]int, len(p.keys))
	for i, key := range p.keys {
		list[i] = int(uint32(key))
	}
	return list
}

// alike lists the goals of a set so that neighbours have much the same servers.
func (p *poset) alike(set bitset) []int {
	return p.sorted(set, func(k int) uint32 { return p.groups[k] })
}

// cost returns the cost of the open goals in a set.
func (p *poset) cost(set bitset) (sum int64) {
	for i, word := range set {
		if word &= p.open[i]; word == 0 {
			continue
		}
		costs := (*[16][16]int64)(p.costs[16*i:])
		for j := 0; j < 16; j, word = j+4, word>>16 {
			sum += costs[j][word&15] + costs[j+1][word>>4&15] + costs[j+2][word>>8&15] + costs[j+3][word>>12&15]
		}
	}
	return sum
}

// stake brings the stake of the k-th goal up to date, and returns it.
func (p *poset) stake(k int) int64 {
	p.stakes[k] = p.cost(p.down(k))
	return p.stakes[k]
}

// hasAtStake reports whether the stake of the k-th goal is at least some amount.
func (p *poset) hasAtStake(k int, amount int64) bool {
	return p.stakes[k] >= amount && p.stake(k) >= amount
}

// openIn returns the open goals in a set.
func (p *poset) openIn(set bitset) []goal {
	var goals []goal
	for k := range set.members() {
		if p.open.has(k) {
			goals = append(goals, p.goals[k])
		}
	}
	return goals
}
