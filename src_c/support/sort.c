/* Sorting in linear time. Unlike qsort, the radix sort of doubles can be interrupted. */
#include "support/support.h"

enum { DIGIT = 8, BUCKETS = 1 << DIGIT };

/* An integer that sorts as x does. */
static uint64_t ordinal(double x) {
    uint64_t bits = bits_of(x + 0.0); /* The sum turns -0 into +0. */
    return bits >> 63 ? ~bits : bits | UINT64_C(1) << 63;
}

void dsi_sort(int32_t n, const double *key, int32_t *order, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    uint64_t *from = TAKE(&arena, uint64_t, n), *to = TAKE(&arena, uint64_t, n), varying = 0;
    int32_t *nodes = order, *next_nodes = TAKE(&arena, int32_t, n);
    if (run->status) goto done;
    for (int32_t i = 0; i < n; i++) {
        from[i] = ordinal(key[i]);
        varying |= from[i] ^ from[0];
        nodes[i] = i;
    }
    for (int shift = 0; shift < 64; shift += DIGIT) {
        if (!(varying >> shift & (BUCKETS - 1))) continue;
        if (tick(run, n)) goto done;
        int32_t start[BUCKETS + 1] = {0};
        for (int32_t i = 0; i < n; i++) start[(from[i] >> shift & (BUCKETS - 1)) + 1]++;
        for (int b = 0; b < BUCKETS; b++) start[b + 1] += start[b];
        for (int32_t i = 0; i < n; i++) {
            int32_t slot = start[from[i] >> shift & (BUCKETS - 1)]++;
            to[slot] = from[i];
            next_nodes[slot] = nodes[i];
        }
        uint64_t *keys = from;
        int32_t *spare = nodes;
        from = to, to = keys;
        nodes = next_nodes, next_nodes = spare;
    }
    if (nodes != order) memcpy(order, nodes, (size_t)n * sizeof *order);
done:
    dsi_release(&arena);
}

void dsi_order_for_cache(int32_t n, int32_t *nodes, int32_t count, uint64_t *bits) {
    enum { CACHED_NODES = 1 << 14, SPARSEST = 512 };
    if (n < CACHED_NODES || count < n / SPARSEST) return;
    for (int32_t k = 0; k < count; k++) bits[nodes[k] / 64] |= UINT64_C(1) << nodes[k] % 64;
    for (int32_t word = 0; word <= n / 64; word++) {
        for (uint64_t left = bits[word]; left; left &= left - 1) {
            /* The exponent of the lowest bit, as a double, is its place. */
            double lowest = (double)(left & (~left + 1));
            *nodes++ = 64 * word + (int32_t)(bits_of(lowest) >> 52) - 1023;
        }
        bits[word] = 0;
    }
}
