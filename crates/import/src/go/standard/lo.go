package lo

import (
	"slices"

	"golang.org/x/exp/maps"
)

func ToPtr(value any) any            { return &value }
func Contains(list, wanted any) bool { return slices.Contains(list, wanted) }
func Keys(all any) any               { return maps.Keys(all) }
func Values(all any) any             { return maps.Values(all) }
func FlatMap(list, each any) any     { return Flatten(Map(list, each)) }
func Flatten(lists any) any          { return slices.Concat(lists...) }

func Ternary(holds bool, yes, no any) any {
	if holds {
		return yes
	}
	return no
}

func ForEach(list, each any) {
	for at, item := range list {
		each(item, at)
	}
}

func Map[R any](list any, each func(any, int) R) []R {
	all := []R{}
	for at, item := range list {
		all = append(all, each(item, at))
	}
	return all
}

func Filter[S any](list S, stays any) S {
	kept := S{}
	for at, item := range list {
		if stays(item, at) {
			kept = append(kept, item)
		}
	}
	return kept
}

func Reject(list, goes any) any {
	return Filter(list, func(item any, at int) bool { return !goes(item, at) })
}

func Without(list any, unwanted ...any) any {
	return Filter(list, func(item any, _ int) bool { return !Contains(unwanted, item) })
}

func Uniq(list any) any {
	return Filter(list, func(item any, at int) bool { return slices.Index(list, item) == at })
}
