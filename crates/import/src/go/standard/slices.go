package slices

import "sort"

func Clip(list any) any        { return list[:len(list):len(list)] }
func Grow(list any, _ int) any { return list }

func Clone[S any](list S) S {
	if list == nil {
		return list
	}
	return append(S{}, list...)
}

func Concat[S any](lists ...S) S {
	var all S
	for _, list := range lists {
		all = append(all, list...)
	}
	return all
}

func Repeat[S any](list S, count int) S {
	all := S{}
	for range count {
		all = append(all, list...)
	}
	return all
}

func Index(list, wanted any) int {
	return IndexFunc(list, func(item any) bool { return item == wanted })
}

func IndexFunc(list, isWanted any) int {
	for at, item := range list {
		if isWanted(item) {
			return at
		}
	}
	return -1
}

func Contains(list, wanted any) bool       { return Index(list, wanted) >= 0 }
func ContainsFunc(list, isWanted any) bool { return IndexFunc(list, isWanted) >= 0 }

func Equal(left, right any) bool {
	if len(left) != len(right) {
		return false
	}
	for at, item := range left {
		if item != right[at] {
			return false
		}
	}
	return true
}

func Insert(list any, at int, added ...any) any { return Replace(list, at, at, added...) }
func Delete(list any, start, end int) any       { return Replace(list, start, end) }

func Replace(list any, start, end int, added ...any) any {
	tail := Concat([]any{}, added, list[end:])
	if start+len(tail) > len(list) {
		// If there is no room, the old array stays as it is.
		longer := append(list, tail[len(list)-start:]...)
		copy(longer[start:], tail)
		return longer
	}
	return shortened(list, append(list[:start], tail...))
}

func DeleteFunc(list, goes any) any {
	kept := list[:0]
	for _, item := range list {
		if !goes(item) {
			kept = append(kept, item)
		}
	}
	return shortened(list, kept)
}

func Compact(list any) any {
	kept := list[:0]
	for _, item := range list {
		if len(kept) == 0 || item != kept[len(kept)-1] {
			kept = append(kept, item)
		}
	}
	return shortened(list, kept)
}

// What is left over of the old slice becomes zero.
func shortened(old, kept any) any {
	clear(old[len(kept):])
	return kept
}

func Reverse(list any) {
	last := len(list) - 1
	for at := range len(list) / 2 {
		list[at], list[last-at] = list[last-at], list[at]
	}
}

func Min(list any) any { return sort.ascending(list)[0] }
func Max(list any) any { return sort.ascending(list)[len(list)-1] }
func Sort(list any)    { sort.Strings(list) }

func SortFunc(list, compare any) {
	sort.Slice(list, func(i, j int) bool { return compare(list[i], list[j]) < 0 })
}

func SortStableFunc(list, compare any) {
	sort.SliceStable(list, func(i, j int) bool { return compare(list[i], list[j]) < 0 })
}

func All(list any) any {
	return func(yield any) {
		for at, item := range list {
			if !yield(at, item) {
				return
			}
		}
	}
}

func Values(list any) any {
	return func(yield any) { All(list)(func(_ int, item any) bool { return yield(item) }) }
}

func Backward(list any) any {
	return func(yield any) {
		for at := len(list) - 1; at >= 0 && yield(at, list[at]); at-- {
		}
	}
}

func AppendSeq(list, items any) any {
	for item := range items {
		list = append(list, item)
	}
	return list
}

func Collect[E any](items any) []E { return AppendSeq([]E(nil), items) }

func Sorted(items any) any {
	list := Collect(items)
	Sort(list)
	return list
}

func SortedFunc(items, compare any) any {
	list := Collect(items)
	SortFunc(list, compare)
	return list
}
