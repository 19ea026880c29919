/* Exercises the threads without Python, so that it can run under an emulator.
 *
 * It prints one checksum, which must be the same for any number of workers and on any platform. */
#include "proof/proof.h"

#include <stdio.h>
#include <stdlib.h>

enum { OUTER = 12 };    /* The number of outer jobs. */
enum { INNER = 40 };    /* Each starts so many inner jobs, */
enum { DRAWS = 20000 }; /* and each of those sorts so many numbers. */
enum { POLL_INTERVAL = 1000 };

static void require(int holds, const char *what) {
    if (holds) return;
    fprintf(stderr, "failed: %s\n", what);
    exit(1);
}

/* Sorts and sums random numbers, which takes memory, polls and rounding. */
static void inner_job(void *context, int32_t index, dsi_run *run) {
    uint64_t *results = context;
    dsi_arena arena = {run, NULL};
    double *keys = TAKE(&arena, double, DRAWS);
    int32_t *order = TAKE(&arena, int32_t, DRAWS);
    for (int32_t k = 0; k < DRAWS && !run->status; k++) keys[k] = random_unit(run) / (k + 3);
    if (!run->status) dsi_sort(DRAWS, keys, order, run);
    if (!run->status)
        results[index] = bits_of(dsi_running_sums(DRAWS, keys, NULL)) + (uint64_t)order[index];
    dsi_release(&arena);
}

static void outer_job(void *context, int32_t index, dsi_run *run) {
    uint64_t *results = context;
    dsi_parallel(run, INNER, inner_job, results + index * INNER);
}

static void waits_for_the_stop(void *context, int32_t index, dsi_run *run) {
    (void)context;
    (void)index;
    while (!tick(run, 1)) continue;
}

/* Without a place for results, the jobs only wait. */
static void all_jobs(void *context, int32_t index, dsi_run *run) {
    (void)index;
    dsi_parallel(run, OUTER, context ? outer_job : waits_for_the_stop, context);
}

static uint64_t checksum(int32_t workers, dsi_run *run) {
    uint64_t results[OUTER * INNER] = {0};
    dsi_with_team(run, workers, all_jobs, results);

    uint64_t sum = 0;
    for (int k = 0; k < OUTER * INNER; k++) sum = next_noise(sum) ^ results[k];
    return sum + (uint64_t)run->work;
}

static int stops_at_once(void *context) {
    (void)context;
    return 1;
}

int main(void) {
    /* These fractions round to one double, so telling them apart needs a true fma. */
    dsi_claim claim = {.exact = 1, .cut = 1e14 + 1, .vol = 3e14 + 4};
    require(dsi_refutes(&claim, 1e14, 3e14 + 1), "an exact comparison");

    dsi_run alone = {.poll_interval = POLL_INTERVAL};
    uint64_t expected = checksum(1, &alone);
    for (int32_t workers = 2; workers <= 8; workers *= 2) {
        dsi_run run = {.poll_interval = POLL_INTERVAL};
        require(checksum(workers, &run) == expected && !run.status, "the result of one worker");

        dsi_run stopped = {.poll = stops_at_once, .poll_interval = POLL_INTERVAL};
        dsi_with_team(&stopped, workers, all_jobs, NULL);
        require(stopped.status == DSI_STOPPED, "a stop that reaches every thread");
    }
    printf("%08x%08x\n", (unsigned)(expected >> 32), (unsigned)expected);
    return 0;
}
