//go:build !purego

package cone

import "testing"

func TestScansMatchPortableWithoutAVX512(t *testing.T) {
	defer func(has bool) { hasAVX512 = has }(hasAVX512)
	hasAVX512 = false
	TestScansMatchPortable(t)
}
