package maps

import (
	"maps"
	"slices"
)

func Keys[K, V any](all map[K]V) []K   { return slices.AppendSeq([]K{}, maps.Keys(all)) }
func Values[K, V any](all map[K]V) []V { return slices.AppendSeq([]V{}, maps.Values(all)) }
func Clone(all any) any                { return maps.Clone(all) }
func Copy(to, from any)                { maps.Copy(to, from) }
func DeleteFunc(all, goes any)         { maps.DeleteFunc(all, goes) }
