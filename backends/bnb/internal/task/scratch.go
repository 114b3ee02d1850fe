package task

import "slices"

// Resized returns a list of the given length, in the old one's memory if that is enough.
func Resized[T any](list []T, length int) []T { return slices.Grow(list[:0], length)[:length] }

// Zeroed is [Resized] with every entry zero.
func Zeroed[T any](list []T, length int) []T {
	list = Resized(list, length)
	clear(list)
	return list
}
