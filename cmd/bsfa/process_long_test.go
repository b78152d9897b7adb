//go:build unix && long

package main

import "testing"

func TestTwoHundredKills(t *testing.T) { killAtRandom(t, 200) }
