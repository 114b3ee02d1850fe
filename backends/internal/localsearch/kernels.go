package localsearch

// This file has the hot loops in portable Go. Where there are faster versions, these
// are what they are tested against.

// turningPortable sets the slopes of the near splits from the given one on, writes to turns
// those that change their winner on the line, and returns their number. The loop has no
// branch, because it would be mispredicted often.
func turningPortable(near *nearSplits, from int, ln line, turns []int32) (count int) {
	sides := near.sides
	margins, slopes := near.margins[:len(sides)], near.slopes[:len(sides)]
	span, total := halfLine*ln.stride, ln.up.Len()-ln.down.Len()
	for i := from; i < len(sides); i++ {
		slope := int64(2*((sides[i]&ln.up).Len()-(sides[i]&ln.down).Len()) - total)
		slopes[i], turns[count] = slope, int32(i)
		// The margins at the two ends of the line differ in sign.
		count += int(uint64((margins[i]+slope*span)^(margins[i]-slope*span)) >> 63)
	}
	return count
}

// advancePortable moves the margins by some votes along their slopes.
func advancePortable(margins, slopes []int64, step int64) {
	for i, slope := range slopes[:len(margins)] {
		margins[i] += slope * step
	}
}
