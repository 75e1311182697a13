module github.com/sosgen/sosgen

go 1.26.8

require (
	github.com/dave/jennifer v1.7.1 // indirect
	golang.org/x/mod v0.43.0 // indirect
	golang.org/x/sync v0.25.0 // indirect
	golang.org/x/sys v0.50.0 // indirect
	golang.org/x/tools v0.53.0 // indirect
	gonum.org/v1/gonum v0.17.0 // indirect
)

tool github.com/sosgen/sosgen/cmd/sosgen
