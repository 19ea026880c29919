/* What the kernels share: scratch memory, polling, random numbers and small arithmetic. */
#ifndef DSI_INTERNAL_H
#define DSI_INTERNAL_H

#include "dsi.h"

#include <math.h>
#include <string.h>

#if defined(__GNUC__)
#define PREFETCH(address) __builtin_prefetch(address)
#else
#define PREFETCH(address) ((void)(address))
#endif

/* Blocks that are freed together. Start one as {run, NULL}, take what is needed, then check
 * run->status once: a failed allocation sets it and yields NULL. */
typedef struct {
    dsi_run *run;
    void *blocks;
} dsi_arena;

void *dsi_take(dsi_arena *arena, int64_t count, size_t size, int zeroed);
void dsi_release(dsi_arena *arena);
#define TAKE(arena, type, count) ((type *)dsi_take(arena, count, sizeof(type), 0))
#define TAKE_ZEROED(arena, type, count) ((type *)dsi_take(arena, count, sizeof(type), 1))

void dsi_poll(dsi_run *run);

/* Counts work, and says whether the kernel must return. */
static inline int tick(dsi_run *run, int64_t work) {
    run->work += work;
    if (run->work >= run->next_poll) dsi_poll(run);
    return run->status != DSI_OK;
}

static inline int64_t row_length(const dsi_graph *g, int32_t i) {
    return g->ptr[i + 1] - g->ptr[i];
}

static inline int tick_row(dsi_run *run, const dsi_graph *g, int32_t i) {
    return tick(run, row_length(g, i) + 1);
}

/* SplitMix64 (Steele, Lea and Flood). */
static inline uint64_t random_bits(dsi_run *run) {
    uint64_t z = run->random += UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return z ^ (z >> 31);
}

static inline int32_t random_below(dsi_run *run, int32_t bound) {
    return (int32_t)(((random_bits(run) >> 32) * (uint64_t)bound) >> 32);
}

static inline double random_unit(dsi_run *run) {
    return (double)(int64_t)(random_bits(run) >> 11) * 0x1p-53;
}

/* A condition as a factor, for loops in which a branch would be a coin toss. */
static const double BIT[2] = {0, 1};

static inline uint64_t bits_of(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

static inline double degree(const dsi_graph *g, int32_t i) {
    return g->out_degree[i] + g->in_degree[i];
}

/* The entry of the sorted row j that leads to i. A search is cheaper than storing them all. */
static inline int64_t entry_to(const dsi_graph *g, int32_t j, int32_t i) {
    int64_t e = g->ptr[j];
    for (int64_t length = row_length(g, j); length > 1; length -= length / 2)
        e += g->adj[e + length / 2] <= i ? length / 2 : 0;
    return e;
}

static inline dsi_graph reversed(const dsi_graph *g) {
    dsi_graph r = *g;
    r.out = g->in;
    r.in = g->out;
    r.out_degree = g->in_degree;
    r.in_degree = g->out_degree;
    return r;
}

/* The ratio of a cut, or infinity if the goal does not allow it. */
static inline double allowed_ratio(dsi_goal goal, double cut, double vol0, double vol1) {
    if (vol0 < goal.floor[0] || vol1 < goal.floor[1]) return INFINITY;
    return greater(cut, 0) / lesser(vol0, vol1);
}

static inline int is_better(dsi_score a, dsi_score b) {
    return a.shortfall != b.shortfall ? a.shortfall < b.shortfall : a.ratio < b.ratio;
}

static inline void swap_sides(int32_t n, uint8_t *side) {
    for (int32_t i = 0; i < n; i++) side[i] ^= 1;
}

/* How much flow each node can exchange with the graph at large, roughly. O(m) at most. */
void dsi_strengths(const dsi_graph *g, double *strength, dsi_run *run);

/* Fills `order` with the nodes by rising key; ties keep their order. O(n). */
void dsi_sort(int32_t n, const double *key, int32_t *order, dsi_run *run);

#endif
