// Package doctest holds the tests that keep README.md and docs/ true.
//
// A Go block that has a package clause is built and run. It must print what the
// comments after its fmt.Print calls say. Any other Go block must stand, up to
// white space, in a test file or beside one.
//
// The pages listed in TestWalkthroughs are followed in a new module. A block
// is the contents of the file that the text before it ends with, as in
// "`main.go`:", and a diff block edits that file. The commands of a console block
// are run, and must print what it shows. There, … stands for any text, and a
// number may differ by a part in a thousand.
//
// Every relative link must lead to a file, and its anchor to a heading.
package doctest
