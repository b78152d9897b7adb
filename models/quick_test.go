//go:build !long

package models_test

const referenceLength = 1
