/* A balanced cut that no arc crosses in one direction.
 *
 * Components are taken from the sinks up, whenever all their successors are taken and they fit
 * into half the volume; one last component may overshoot. The same runs from the sources down. */
#include "graph/graph.h"

typedef struct {
    const int32_t *component;
    int32_t count, *first, *next; /* The nodes of each component form a linked list. */
    dsi_sum *vol;
    uint8_t *taken;
} condensation;

static int is_closed(const dsi_digraph *g, const condensation *c, int32_t k, dsi_run *run) {
    for (int32_t i = c->first[k]; i >= 0; i = c->next[i]) {
        if (tick_row(run, g, i)) return 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t other = c->component[g->adj[e]];
            if (out_at(g, e) > 0 && other != k && !c->taken[other]) return 0;
        }
    }
    return 1;
}

/* Grows a closed set as side `as_side`. Overwrites `side` if it beats the smaller volume `best`. */
static double grow(const dsi_digraph *g, dsi_floors floors, const condensation *c, uint8_t as_side,
                   double best, uint8_t *side, dsi_run *run) {
    dsi_digraph view = as_side ? *g : reversed(g);
    dsi_sum vol = {0, 0};
    int32_t best_step = -1;
    memset(c->taken, 0, (size_t)c->count);
    for (int32_t step = 0; step < c->count && !run->status; step++) {
        int32_t k = as_side ? step : c->count - 1 - step;
        dsi_sum grown = vol;
        sum_add(&grown, sum_value(c->vol[k]));
        double inside = sum_value(grown), outside = g->total - inside;
        if (!is_closed(&view, c, k, run)) continue;
        /* A small rest is known better from the other end, where it is the closed set. */
        if (outside > NOISE * g->total && inside >= floors.of[as_side] &&
            outside >= floors.of[!as_side] && lesser(inside, outside) > best) {
            best = lesser(inside, outside);
            best_step = step;
        }
        if (inside <= outside) {
            c->taken[k] = 1;
            vol = grown;
        }
    }
    for (int32_t i = 0; i < g->n && best_step >= 0; i++) {
        int32_t k = c->component[i], step = as_side ? k : c->count - 1 - k;
        side[i] = (step == best_step || (step < best_step && c->taken[k])) == as_side;
    }
    return best;
}

int dsi_zero_cut(const dsi_digraph *g, dsi_floors floors, const int32_t *component, int32_t count,
                 uint8_t *side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    condensation c = {.component = component, .count = count};
    c.first = TAKE(&arena, int32_t, count);
    c.next = TAKE(&arena, int32_t, g->n);
    c.vol = TAKE_ZEROED(&arena, dsi_sum, count);
    c.taken = TAKE(&arena, uint8_t, count);
    double best = 0;
    memset(side, 0, (size_t)g->n);
    if (run->status) goto done;
    for (int32_t k = 0; k < count; k++) c.first[k] = -1;
    for (int32_t i = g->n - 1; i >= 0; i--) {
        c.next[i] = c.first[component[i]];
        c.first[component[i]] = i;
        sum_add(&c.vol[component[i]], g->vol[i]);
    }
    best = grow(g, floors, &c, 1, best, side, run);
    best = grow(g, floors, &c, 0, best, side, run);
done:
    dsi_release(&arena);
    return best > 0;
}
