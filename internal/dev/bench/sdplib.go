package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

var sdplibNames = strings.Fields(`arch0 arch8 control1 control2 control3 control4 gpp100 gpp124-1 gpp250-2
	hinf1 hinf2 hinf4 hinf9 hinf13 infd1 infp1 maxG11 mcp100 mcp250-1 mcp500-1 qap5 qap7 qap10 ss30
	theta1 theta2 theta3 theta4 truss1 truss2 truss5 truss7 truss8`)

func benchSDPLIB(ctx context.Context, r *report) error {
	if os.Getenv("SDPLIB") == "" {
		return errors.New("set SDPLIB to a folder of SDPLIB's .dat-s files")
	}
	dir, err := filepath.Abs(os.Getenv("SDPLIB"))
	if err != nil {
		return err
	}
	names, least := sdplibNames, 0.1
	if r.quick {
		names, least = []string{"control1", "theta1"}, 0
	}
	return withPeers(func(p *peers) error {
		p.describe(r)
		r.notef("Of %d files, those on which both peers need over %g s:", len(names), least)
		var c race
		for _, name := range names {
			if !r.wants(name) {
				continue
			}
			path := filepath.Join(dir, name+".dat-s")
			if _, err := os.Stat(path); err != nil {
				return err
			}
			if err := c.run(ctx, r, p, name, path, least, atMost(1.25)); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
		c.addMean(r, "the faster peer", atMost(0.45))
		return nil
	})
}
