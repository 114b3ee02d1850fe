// Package compat holds the tests of two promises about the module as a whole: that the
// exported API of release 770986f still stands, and that imports follow the order of
// docs/architecture.md. The promises about commands, flags, JSON fields and files are
// tested in cmd/quorate.
package compat
