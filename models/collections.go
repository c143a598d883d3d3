package models

import (
	"cmp"
	"maps"
	"slices"
)

func mapped[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func valuesOf[K comparable, V any](m map[K]V) []V { return slices.Collect(maps.Values(m)) }

func grouped[T any, K comparable](items []T, key func(T) K) map[K][]T {
	groups := map[K][]T{}
	for _, item := range items {
		groups[key(item)] = append(groups[key(item)], item)
	}
	return groups
}

func fill[T comparable](gap *T, value T) { *gap = cmp.Or(*gap, value) }
