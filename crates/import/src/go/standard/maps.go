package maps

func All[K, V any](all map[K]V) any {
	return func(yield any) {
		for key, value := range all {
			if !yield(key, value) {
				return
			}
		}
	}
}

func Keys[K, V any](all map[K]V) any {
	return func(yield any) { All(all)(func(key K, _ V) bool { return yield(key) }) }
}

func Values[K, V any](all map[K]V) any {
	return func(yield any) { All(all)(func(_ K, value V) bool { return yield(value) }) }
}

func Clone[M ~map[K]V, K, V any](all M) M {
	if all == nil {
		return all
	}
	clone := M{}
	Copy(clone, all)
	return clone
}

func Copy(to, from any) {
	for key, value := range from {
		to[key] = value
	}
}

func DeleteFunc(all, goes any) {
	for key, value := range all {
		if goes(key, value) {
			delete(all, key)
		}
	}
}
