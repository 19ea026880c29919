/* Sorting in linear time. Unlike qsort, the radix sort of doubles can be interrupted. */
#include "support/support.h"

enum { RADIX_BITS = 8 };
enum { BUCKETS = 1 << RADIX_BITS };

/* Ordering a list for the cache does not pay in a graph of fewer nodes than this, */
enum { CACHED_NODES = 1 << 14 };
/* nor if the list holds fewer than one in so many of them. */
enum { SPARSEST_LIST = 512 };

static const uint64_t SIGN_BIT = UINT64_C(1) << 63;

/* An integer that sorts as x does. */
static uint64_t ordinal(double x) {
    uint64_t bits = bits_of(x + 0.0); /* The sum turns -0 into +0. */
    return (bits & SIGN_BIT) ? ~bits : bits | SIGN_BIT;
}

static inline uint64_t digit_of(uint64_t key, int shift) {
    return (key >> shift) & (BUCKETS - 1);
}

/* Nodes, each with its key. */
typedef struct {
    uint64_t *keys;
    int32_t *nodes;
} keyed_list;

/* A stable counting sort by one digit. */
static void sort_by_digit(int32_t n, keyed_list from, int shift, keyed_list to) {
    int32_t start[BUCKETS + 1] = {0};
    for (int32_t i = 0; i < n; i++) start[digit_of(from.keys[i], shift) + 1]++;
    for (int bucket = 0; bucket < BUCKETS; bucket++) start[bucket + 1] += start[bucket];
    for (int32_t i = 0; i < n; i++) {
        int32_t slot = start[digit_of(from.keys[i], shift)]++;
        to.keys[slot] = from.keys[i];
        to.nodes[slot] = from.nodes[i];
    }
}

void dsi_sort(int32_t n, const double *key, int32_t *order, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    keyed_list list = {TAKE(&arena, uint64_t, n), order};
    keyed_list spare;
    spare.keys = TAKE(&arena, uint64_t, n);
    spare.nodes = TAKE(&arena, int32_t, n);
    if (run->status) goto done;

    uint64_t varying_bits = 0;
    for (int32_t i = 0; i < n; i++) {
        list.keys[i] = ordinal(key[i]);
        list.nodes[i] = i;
        varying_bits |= list.keys[i] ^ list.keys[0];
    }

    for (int shift = 0; shift < 64; shift += RADIX_BITS) {
        if (digit_of(varying_bits, shift) == 0) continue; /* All keys have the same digit here. */
        if (tick(run, n)) goto done;
        sort_by_digit(n, list, shift, spare);
        keyed_list sorted = spare;
        spare = list;
        list = sorted;
    }
    if (list.nodes != order) memcpy(order, list.nodes, (size_t)n * sizeof *order);
done:
    dsi_release(&arena);
}

/* The place of the lowest set bit. That bit alone, as a double, has the place as its exponent. */
static inline int32_t lowest_bit_place(uint64_t word) {
    enum { FRACTION_BITS = 52, EXPONENT_BIAS = 1023 };
    double lowest_bit = (double)(word & (~word + 1));
    return (int32_t)(bits_of(lowest_bit) >> FRACTION_BITS) - EXPONENT_BIAS;
}

/* Marks the nodes in a set of bits, and reads them back in order. */
void dsi_order_for_cache(int32_t n, int32_t *nodes, int32_t count, uint64_t *bits) {
    if (n < CACHED_NODES || count < n / SPARSEST_LIST) return;
    for (int32_t k = 0; k < count; k++) bits[nodes[k] / 64] |= UINT64_C(1) << (nodes[k] % 64);

    int32_t written = 0;
    for (int32_t word = 0; word <= n / 64; word++) {
        for (uint64_t left = bits[word]; left; left &= left - 1)
            nodes[written++] = 64 * word + lowest_bit_place(left);
        bits[word] = 0;
    }
}
