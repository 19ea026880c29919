/* Smoothing and aggregation for the multilevel method of Horton and Leutenegger (1994). */
#include "markov/markov.h"

static const double STRONG = 0.5; /* A coupling with this share of a state's strongest is strong. */

/* Counts the work of reading row j, and says whether the kernel must return. */
static inline int tick_state(dsi_run *run, dsi_chain chain, int32_t j) {
    return tick(run, chain.ptr[j + 1] - chain.ptr[j] + 1);
}

void dsi_relax(dsi_chain chain, const double *outflow, double damping, int backwards, double *y,
               dsi_run *run) {
    for (int32_t k = 0; k < chain.n; k++) {
        int32_t j = backwards ? chain.n - 1 - k : k;
        double inflow = 0;
        for (int64_t e = chain.ptr[j]; e < chain.ptr[j + 1]; e++)
            inflow += y[chain.source[e]] * chain.flow[e];
        y[j] = damping * y[j] + (1 - damping) * inflow / outflow[j];
        if (tick_state(run, chain, j)) return;
    }
}

void dsi_sum_flows(dsi_chain chain, const double *y, const int32_t *place, double *sums,
                   dsi_run *run) {
    for (int64_t e = 0; e < chain.ptr[chain.n] && !tick(run, 1); e++)
        sums[place[e]] += y[chain.source[e]] * chain.flow[e];
}

int32_t dsi_pair_states(dsi_chain chain, int32_t *group, dsi_run *run) {
    int32_t count = 0;
    for (int32_t j = 0; j < chain.n; j++) group[j] = -1;
    for (int32_t j = 0; j < chain.n && !tick_state(run, chain, j); j++) {
        if (group[j] >= 0) continue;

        /* Find its strongest neighbour, and the strongest that has no group yet. */
        int32_t strongest = j;
        int32_t strongest_free = j;
        double coupling = 0;
        double free_coupling = 0;
        for (int64_t e = chain.ptr[j]; e < chain.ptr[j + 1]; e++) {
            if (chain.flow[e] > coupling) {
                coupling = chain.flow[e];
                strongest = chain.source[e];
            }
            if (chain.flow[e] > free_coupling && group[chain.source[e]] < 0) {
                free_coupling = chain.flow[e];
                strongest_free = chain.source[e];
            }
        }

        int32_t partner = free_coupling >= STRONG * coupling ? strongest_free : strongest;
        if (group[partner] < 0) group[partner] = count++;
        group[j] = group[partner];
    }
    return count;
}

void dsi_merge_states(dsi_chain chain, const int32_t *group, int32_t count, int64_t *ptr,
                      int32_t *source, int32_t *place, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int32_t *first = TAKE(&arena, int32_t, count);
    int32_t *next = TAKE(&arena, int32_t, chain.n);
    /* By group: the latest entry that has it as the source, plus 1. */
    int32_t *latest = TAKE_ZEROED(&arena, int32_t, count);
    if (run->status) goto done;

    /* The states of each group form a linked list. */
    for (int32_t g = 0; g < count; g++) first[g] = -1;
    for (int32_t j = 0; j < chain.n; j++) {
        next[j] = first[group[j]];
        first[group[j]] = j;
    }

    int32_t used = 0;
    for (int32_t g = 0; g < count; g++) {
        ptr[g] = used;
        for (int32_t j = first[g]; j >= 0; j = next[j]) {
            if (tick_state(run, chain, j)) goto done;
            for (int64_t e = chain.ptr[j]; e < chain.ptr[j + 1]; e++) {
                int32_t other = group[chain.source[e]];
                int is_in_row = latest[other] > ptr[g];
                if (other != g && !is_in_row) {
                    source[used++] = other;
                    latest[other] = used;
                }
                place[e] = other == g ? 0 : latest[other];
            }
        }
    }
    ptr[count] = used;
done:
    dsi_release(&arena);
}
