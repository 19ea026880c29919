/* What all kernels share: the run, scratch memory, polling, random numbers and sorting.
 *
 * Every kernel is re-entrant and frees what it allocates. The caller owns all arguments.
 * A kernel that takes a dsi_run reports through run->status. When that is not DSI_OK its outputs
 * are unfinished, but a `side` array still holds only zeros and ones.
 *
 * Costs are stated for n nodes and m entries of the graph. A "pass" is n + m work, which is what it
 * takes to read the graph once. */
#pragma once

#include "support/arithmetic.h"
#include "support/tuning.h"

#include <stddef.h>

/* Building with DSI_PLAIN_C leaves out the extensions of gcc and clang, as other compilers do. */
#if defined(__GNUC__) && !defined(DSI_PLAIN_C)
#define DSI_GNU_C
#define PREFETCH(address) __builtin_prefetch(address)
#else
#define PREFETCH(address) ((void)(address))
#endif

typedef enum { DSI_OK, DSI_STOPPED, DSI_NO_MEMORY } dsi_status;

typedef struct dsi_member dsi_member;

/* What one task carries from kernel to kernel. It belongs to one thread at a time. */
typedef struct {
    int (*poll)(void *context); /* A nonzero result stops the kernel. */
    void *context;
    int64_t poll_interval, next_poll; /* In units of work. */
    int64_t work;    /* Roughly the entries visited: a clock that is the same on every machine. */
    int64_t overlap; /* With any number of threads, this much of it would run beside the rest. */
    uint64_t random; /* The state of the random generator. */
    int64_t failing_allocation; /* Tests count down with it to an allocation that fails. */
    dsi_status status;          /* The first failure sticks. */
    dsi_member *member;         /* In a team, this is the thread that runs it. */
} dsi_run;

/* ---- Memory and polling ---- */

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

/* Asks the caller whether to stop, and sets run->status if so. */
void dsi_poll(dsi_run *run);

/* Counts work, and says whether the kernel must return. */
static inline int tick(dsi_run *run, int64_t work) {
    run->work += work;
    if (run->work >= run->next_poll) dsi_poll(run);
    return run->status != DSI_OK;
}

/* memcpy, with polls between its parts. */
void dsi_copy(void *to, const void *from, size_t bytes, dsi_run *run);

/* ---- Threads ---- */

/* Runs jobs 0 to count - 1, on the run's team if it has one, and adds their work to the run. */
typedef void dsi_job(void *context, int32_t index, dsi_run *run);
void dsi_parallel(dsi_run *run, int32_t count, dsi_job *job, void *context);

/* Runs one job on the calling thread, with a team whose threads end before it returns. */
void dsi_with_team(dsi_run *run, int32_t workers, dsi_job *job, void *context);

/* Calls the caller's code while a team runs. Python may end a daemon thread there as it exits, and
 * the team lives on that thread's stack, so the thread is put to sleep instead. */
int dsi_call_out(int (*callback)(void *), void *context);

/* Counts the threads. Use it only to share out work whose result does not depend on the shares. */
int32_t dsi_workers(const dsi_run *run);

/* ---- Random numbers ---- */

/* SplitMix64 (Steele, Lea and Flood). */
static inline uint64_t random_bits(dsi_run *run) {
    run->random += UINT64_C(0x9e3779b97f4a7c15);
    uint64_t z = run->random;
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return z ^ (z >> 31);
}

/* A cheaper generator for inner loops. Only its high bits are good. */
static inline uint64_t next_noise(uint64_t noise) {
    return noise * UINT64_C(6364136223846793005) + 1;
}

/* Uniform from 0 to bound - 1. */
static inline int32_t random_below(dsi_run *run, int32_t bound) {
    return (int32_t)(((random_bits(run) >> 32) * (uint64_t)bound) >> 32);
}

/* Uniform in [0, 1). */
static inline double random_unit(dsi_run *run) {
    return (double)(int64_t)(random_bits(run) >> 11) * 0x1p-53;
}

/* ---- Sorting ---- */

/* Puts distinct nodes of a graph of n in rising order, if they are so many that visiting them in
 * that order pays. `bits` is scratch space of n / 64 + 1 words, which must be zeros and are left
 * so. O(count). */
void dsi_order_for_cache(int32_t n, int32_t *nodes, int32_t count, uint64_t *bits);

/* Fills `order` with the nodes by rising key; ties keep their order. O(n). */
void dsi_sort(int32_t n, const double *key, int32_t *order, dsi_run *run);
