/* A binary min-heap of nodes whose keys can fall. */
#pragma once

#include "support/support.h"

typedef struct {
    double key;
    int32_t node;
} heap_item;

typedef struct {
    heap_item *items;
    int32_t *place; /* A node's place in `items`, for as long as it is in the heap. */
    int32_t size;
} dsi_heap;

static inline void heap_put(dsi_heap *heap, int64_t place, heap_item item) {
    heap->items[place] = item;
    heap->place[item.node] = (int32_t)place;
}

/* Puts the item at this vacant place, or as far above it as its key belongs. */
static inline void heap_rise(dsi_heap *heap, int64_t place, heap_item item) {
    while (place > 0) {
        int64_t parent = (place - 1) / 2;
        if (!(item.key < heap->items[parent].key)) break;
        heap_put(heap, place, heap->items[parent]);
        place = parent;
    }
    heap_put(heap, place, item);
}

/* Puts the item at this vacant place, or as far below it as its key belongs. */
static inline void heap_sink(dsi_heap *heap, int64_t place, heap_item item) {
    while (2 * place + 1 < heap->size) {
        /* Take the lesser child. This is branch-free on purpose. */
        int64_t child = 2 * place + 1;
        if (child + 1 < heap->size) child += heap->items[child + 1].key < heap->items[child].key;
        if (!(heap->items[child].key < item.key)) break;
        heap_put(heap, place, heap->items[child]);
        place = child;
    }
    heap_put(heap, place, item);
}

static inline void heap_push(dsi_heap *heap, int32_t node, double key) {
    int32_t place = heap->size++;
    heap_rise(heap, place, (heap_item){key, node});
}

/* Gives a node in the heap this key, if that is lower than the one it has. */
static inline void heap_lower(dsi_heap *heap, int32_t node, double key) {
    int32_t place = heap->place[node];
    if (key < heap->items[place].key) heap_rise(heap, place, (heap_item){key, node});
}

/* Removes the node with the least key, and returns it. */
static inline int32_t heap_pop(dsi_heap *heap) {
    int32_t top = heap->items[0].node;
    heap->size--;
    if (heap->size > 0) heap_sink(heap, 0, heap->items[heap->size]);
    return top;
}
