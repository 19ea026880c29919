/* A balanced cut that no arc crosses in one direction.
 *
 * Components are taken from the sinks up, whenever all their successors are taken and they fit
 * into half the volume; one last component may overshoot. The same runs from the sources down. */
#include "graph/graph.h"

/* The strong components. */
typedef struct {
    int32_t count;
    const int32_t *of_node;
    int32_t *first_node, *next_node; /* The nodes of each form a linked list, which ends in -1. */
    dsi_sum *vol;
    uint8_t *taken;
} component_list;

/* Whether every arc that leaves component k leads to one that is taken. */
static int can_take(const dsi_digraph *g, const component_list *components, int32_t k,
                    dsi_run *run) {
    for (int32_t i = components->first_node[k]; i >= 0; i = components->next_node[i]) {
        if (tick_row(run, g, i)) return 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t other = components->of_node[g->adj[e]];
            if (out_at(g, e) > 0 && other != k && !components->taken[other]) return 0;
        }
    }
    return 1;
}

/* Grows side `as_side`: as side 1 it is a set that no arc leaves, and as side 0 one that no arc
 * enters. Overwrites `side` if the cut's smaller volume beats `best`, and returns the new best. */
static double grow(const dsi_digraph *g, dsi_floors floors, const component_list *components,
                   uint8_t as_side, double best, uint8_t *side, dsi_run *run) {
    dsi_digraph view = as_side ? *g : reversed(g);
    int32_t last = components->count - 1;
    dsi_sum taken_vol = {0, 0};
    int32_t best_turn = -1;
    memset(components->taken, 0, (size_t)components->count);

    for (int32_t turn = 0; turn <= last && !run->status; turn++) {
        int32_t k = as_side ? turn : last - turn;
        if (!can_take(&view, components, k, run)) continue;
        dsi_sum grown_vol = taken_vol;
        sum_add(&grown_vol, sum_value(components->vol[k]));
        double inside = sum_value(grown_vol);
        double outside = g->total - inside;

        /* A tiny difference may be rounding alone. The run from the other end sums it directly. */
        int is_reliable = outside > NOISE * g->total;
        int is_allowed = inside >= floors.of[as_side] && outside >= floors.of[!as_side];
        if (is_reliable && is_allowed && lesser(inside, outside) > best) {
            best = lesser(inside, outside);
            best_turn = turn;
        }
        if (inside <= outside) {
            components->taken[k] = 1;
            taken_vol = grown_vol;
        }
    }
    if (best_turn < 0) return best;

    for (int32_t i = 0; i < g->n; i++) {
        int32_t k = components->of_node[i];
        int32_t turn = as_side ? k : last - k;
        int is_inside = turn == best_turn || (turn < best_turn && components->taken[k]);
        side[i] = is_inside ? as_side : !as_side;
    }
    return best;
}

int dsi_zero_cut(const dsi_digraph *g, dsi_floors floors, const int32_t *component, int32_t count,
                 uint8_t *side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    component_list components = {.count = count, .of_node = component};
    components.first_node = TAKE(&arena, int32_t, count);
    components.next_node = TAKE(&arena, int32_t, g->n);
    components.vol = TAKE_ZEROED(&arena, dsi_sum, count);
    components.taken = TAKE(&arena, uint8_t, count);
    double best = 0;
    memset(side, 0, (size_t)g->n);
    if (run->status) goto done;

    for (int32_t k = 0; k < count; k++) components.first_node[k] = -1;
    for (int32_t i = g->n - 1; i >= 0; i--) {
        int32_t k = component[i];
        components.next_node[i] = components.first_node[k];
        components.first_node[k] = i;
        sum_add(&components.vol[k], g->vol[i]);
    }

    best = grow(g, floors, &components, 1, best, side, run);
    best = grow(g, floors, &components, 0, best, side, run);
done:
    dsi_release(&arena);
    return best > 0;
}
