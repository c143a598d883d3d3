package collect

import (
	"cmp"
	"maps"
	"slices"
)

// Map converts each item.
func Map[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// Values are in no order.
func Values[K comparable, V any](m map[K]V) []V { return slices.Collect(maps.Values(m)) }

// Group keeps the order of the items that share a key.
func Group[T any, K comparable](items []T, key func(T) K) map[K][]T {
	groups := map[K][]T{}
	for _, item := range items {
		groups[key(item)] = append(groups[key(item)], item)
	}
	return groups
}

// Fill sets what is still zero.
func Fill[T comparable](gap *T, value T) { *gap = cmp.Or(*gap, value) }
