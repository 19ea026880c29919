/* Hubs: nodes that take in much flow and are unlikely to lie in a set that is hard to leave or to
 * enter. They are ranked by strength, through a histogram. */
#include "search/search.h"

enum { BINS = 255 };

/* Eight bins for each doubling below the top, with a random dither of one bin. */
static uint8_t bin_of(double strength, double top, dsi_run *run) {
    uint64_t below = (bits_of(top) - bits_of(strength) + (random_bits(run) >> 15)) >> 49;
    return (uint8_t)(below < BINS ? below : BINS);
}

/* Leaves strength only to a ball around a random arc, which holds this share of the volume. A
 * single hub hides the pocket that it lies in, and hubs from everywhere leave no large one free. */
static void keep_to_a_ball(const dsi_digraph *g, double share, double *strength, dsi_arena *arena) {
    dsi_run *run = arena->run;
    int32_t *queue = TAKE(arena, int32_t, g->n), listed = 1;
    uint8_t *is_near = TAKE_ZEROED(arena, uint8_t, g->n);
    if (run->status || !g->ptr[g->n]) return;
    queue[0] = g->adj[random_bits(run) % (uint64_t)g->ptr[g->n]];
    is_near[queue[0]] = 1;
    double room = share * g->total;
    for (int32_t k = 0; k < listed && room > 0 && !tick_row(run, g, queue[k]); k++) {
        for (int64_t e = g->ptr[queue[k]]; e < g->ptr[queue[k] + 1]; e++) {
            if (is_near[g->adj[e]]) continue;
            is_near[queue[listed++] = g->adj[e]] = 1;
            room -= g->vol[g->adj[e]];
        }
    }
    for (int32_t i = 0; i < g->n; i++) strength[i] *= BIT[is_near[i]];
}

void dsi_mark_hubs(const dsi_digraph *g, const float *drift, const uint8_t *spared, dsi_hubs hubs,
                   double conductance, double reach, uint8_t *is_hub, dsi_run *run) {
    double share = hub_share(hubs, conductance);
    dsi_arena arena = {run, NULL};
    double *strength = TAKE(&arena, double, g->n);
    double held[BINS + 1] = {0}, wanted = share * g->total;
    if (run->status) goto done;
    dsi_strengths(g, strength, run);
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n && drift; i++) /* A walk piles up in thin sets. */
        strength[i] /= 1 + drift[i] * drift[i];
    for (int32_t i = 0; i < g->n && spared; i++) strength[i] *= BIT[!spared[i]];
    if (reach < 1) keep_to_a_ball(g, greater(reach, 2 * share), strength, &arena);
    int32_t strongest = 0;
    for (int32_t i = 0; i < g->n; i++)
        strongest = strength[i] > strength[strongest] ? i : strongest;
    double top = strength[strongest];
    for (int32_t i = 0; i < g->n; i++) {
        is_hub[i] = bin_of(strength[i], top, run);
        held[is_hub[i]] += g->vol[i];
    }
    int last = 0;
    while (last < BINS && held[last] < wanted) wanted -= held[last++];
    for (int32_t i = 0; i < g->n; i++) {
        if (is_hub[i] != last) {
            is_hub[i] = is_hub[i] < last;
            continue;
        }
        is_hub[i] = wanted > 0 && random_unit(run) * held[last] <= wanted; /* Sample evenly. */
        held[last] -= g->vol[i];
        wanted -= is_hub[i] * g->vol[i];
    }
    for (int32_t i = 0; i < g->n && spared; i++) is_hub[i] &= !spared[i];
    is_hub[strongest] = 1;
    tick(run, 4 * (int64_t)g->n);
done:
    dsi_release(&arena);
}
