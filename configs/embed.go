// Package configs holds the example studies that are built into the program.
package configs

import "embed"

// Files holds each example as NAME.toml, and their data under data/.
//
//go:embed *.toml data
var Files embed.FS
