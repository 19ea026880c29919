/* A binary min-heap of nodes whose keys can fall. */
#pragma once

#include "support/support.h"

typedef struct {
    double key;
    int32_t node;
} heap_item;

typedef struct {
    heap_item *items;
    int32_t *place; /* A node has this place in `items`, for as long as it is in the heap. */
    int32_t size;
} dsi_heap;

static inline void heap_put(dsi_heap *h, int64_t k, heap_item item) {
    h->items[k] = item;
    h->place[item.node] = (int32_t)k;
}

static inline void heap_rise(dsi_heap *h, int64_t k, heap_item item) {
    for (; k > 0 && item.key < h->items[(k - 1) / 2].key; k = (k - 1) / 2)
        heap_put(h, k, h->items[(k - 1) / 2]);
    heap_put(h, k, item);
}

static inline void heap_sink(dsi_heap *h, int64_t k, heap_item item) {
    for (int64_t child; (child = 2 * k + 1) < h->size; k = child) {
        if (child + 1 < h->size) child += h->items[child + 1].key < h->items[child].key;
        if (!(h->items[child].key < item.key)) break;
        heap_put(h, k, h->items[child]);
    }
    heap_put(h, k, item);
}

static inline void heap_push(dsi_heap *h, int32_t node, double key) {
    heap_rise(h, h->size++, (heap_item){key, node});
}

static inline void heap_lower(dsi_heap *h, int32_t node, double key) {
    if (key < h->items[h->place[node]].key) heap_rise(h, h->place[node], (heap_item){key, node});
}

static inline int32_t heap_pop(dsi_heap *h) {
    int32_t top = h->items[0].node;
    if (--h->size > 0) heap_sink(h, 0, h->items[h->size]);
    return top;
}
