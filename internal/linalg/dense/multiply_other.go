//go:build !(amd64 || arm64) || noasm

package dense

func best() instructions { return portable }

func multiply(o *operands) { multiplyGo(o) }
