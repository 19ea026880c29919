/* Summing up the fixed nodes of a branch, which leaves a problem on the free ones. */
#include "proof/tree.h"

dsi_remainder dsi_remainder_open(int32_t n, dsi_arena *arena) {
    dsi_remainder rest = {0};
    rest.nodes = TAKE(arena, int32_t, n);
    rest.number = TAKE(arena, int32_t, n);
    rest.if_in = TAKE(arena, double, n);
    rest.if_out = TAKE(arena, double, n);
    rest.set = TAKE(arena, uint8_t, n);
    return rest;
}

int dsi_remainder_load(dsi_remainder *rest, const dsi_tree *tree) {
    const dsi_digraph *g = &tree->graph;
    const uint8_t *role = tree->role;
    rest->size = 0;
    rest->fixed_cut = 0;
    rest->fixed_vol = 0;
    rest->greatest_vol = 0;

    for (int32_t i = 0; i < g->n; i++) {
        rest->set[i] = role[i] == DSI_IN;
        if (role[i] == DSI_OUT) continue;

        double to_outside = 0;
        double from_inside = 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) { /* Branch-free on purpose. */
            to_outside += out_at(g, e) * BIT[role[g->adj[e]] == DSI_OUT];
            from_inside += in_at(g, e) * BIT[role[g->adj[e]] == DSI_IN];
        }

        rest->greatest_vol += g->vol[i];
        if (role[i] == DSI_IN) {
            rest->fixed_cut += to_outside;
            rest->fixed_vol += g->vol[i];
        } else {
            int32_t place = rest->size++;
            rest->nodes[place] = i;
            rest->number[i] = place;
            rest->if_in[place] = to_outside;
            rest->if_out[place] = from_inside;
        }
    }
    tick(tree->run, graph_size(g));

    /* The slack widens the range, so that rounding cannot close a branch. */
    double slack = tree->claim->exact ? 1 : plain_sum_slack(g->n);
    double low = greater(tree->volumes.low, rest->fixed_vol / slack);
    double high = lesser(tree->volumes.high, rest->greatest_vol * slack);
    return low <= high;
}
