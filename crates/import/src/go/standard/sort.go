package sort

import "sort"

func Strings(list any)  { copy(list, sort.ascending(list)) }
func Ints(list any)     { Strings(list) }
func Float64s(list any) { Strings(list) }

func Slice(list, less any)       { arrange(list, sort.order(len(list), less, false)) }
func SliceStable(list, less any) { arrange(list, sort.order(len(list), less, true)) }

func arrange(list, order any) {
	var sorted []any
	for _, from := range order {
		sorted = append(sorted, list[from])
	}
	copy(list, sorted)
}

type Interface interface {
	Len() int
	Less(i, j int) bool
	Swap(i, j int)
}

func Sort(data Interface)   { swapInto(data, sort.order(data.Len(), data.Less, false)) }
func Stable(data Interface) { swapInto(data, sort.order(data.Len(), data.Less, true)) }

func swapInto(data Interface, order any) {
	for at, from := range order {
		// An earlier swap may have moved the item.
		for from < at {
			from = order[from]
		}
		data.Swap(at, from)
	}
}

type reversed struct{ Interface }

func (data reversed) Less(i, j int) bool { return data.Interface.Less(j, i) }
func Reverse(data Interface) Interface   { return reversed{data} }

type StringSlice []string

func (list StringSlice) Len() int           { return len(list) }
func (list StringSlice) Less(i, j int) bool { return list[i] < list[j] }
func (list StringSlice) Swap(i, j int)      { list[i], list[j] = list[j], list[i] }
func (list StringSlice) Sort()              { Strings(list) }

type IntSlice []int

func (list IntSlice) Len() int           { return len(list) }
func (list IntSlice) Less(i, j int) bool { return list[i] < list[j] }
func (list IntSlice) Swap(i, j int)      { list[i], list[j] = list[j], list[i] }
func (list IntSlice) Sort()              { Ints(list) }
