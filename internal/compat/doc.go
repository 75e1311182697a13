// Package compat holds the tests of what a release promises: the exported API,
// the order of imports, files made by earlier versions, and installation.
//
// The tests that install and cross-compile take minutes, and run only if the
// environment variable SOSGEN_SLOW is set. None uses the network once the
// modules are cached. testdata/README.md says how to update the test data.
package compat
