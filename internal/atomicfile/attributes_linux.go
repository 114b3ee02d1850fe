package atomicfile

import (
	"strings"
	"syscall"
)

// maxAttribute is Linux's limit on the size of an attribute, and of the list of names.
const maxAttribute = 64 << 10

// copyAttributes copies a file's extended attributes, which hold its access control list
// and its SELinux label.
func copyAttributes(from, to string) error {
	buffer := make([]byte, maxAttribute)
	n, err := syscall.Listxattr(from, buffer)
	if err != nil {
		return nil //nolint:nilerr // the file system has no attributes
	}
	for name := range strings.FieldsFuncSeq(string(buffer[:n]), func(r rune) bool { return r == 0 }) {
		n, err := syscall.Getxattr(from, name, buffer)
		if err == nil {
			err = syscall.Setxattr(to, name, buffer[:n], 0)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
