/* Folding the fixed nodes of a branch into the free ones. */
#include "proof/tree.h"

dsi_remainder dsi_remainder_open(int32_t n, dsi_arena *arena) {
    dsi_remainder r = {.nodes = TAKE(arena, int32_t, n), .number = TAKE(arena, int32_t, n)};
    r.if_in = TAKE(arena, double, n);
    r.if_out = TAKE(arena, double, n);
    r.set = TAKE(arena, uint8_t, n);
    return r;
}

int dsi_remainder_load(dsi_remainder *r, const dsi_tree *t) {
    const dsi_digraph *g = &t->g;
    r->size = 0;
    r->fixed_cut = r->fixed_vol = r->reach = 0;
    for (int32_t i = 0; i < g->n; i++) {
        r->set[i] = t->role[i] == DSI_IN;
        if (t->role[i] == DSI_OUT) continue;
        double leaving = 0, entering = 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            leaving += out_at(g, e) * BIT[t->role[g->adj[e]] == DSI_OUT];
            entering += in_at(g, e) * BIT[t->role[g->adj[e]] == DSI_IN];
        }
        r->reach += g->vol[i];
        if (t->role[i] == DSI_IN) {
            r->fixed_cut += leaving;
            r->fixed_vol += g->vol[i];
            continue;
        }
        r->if_in[r->size] = leaving;
        r->if_out[r->size] = entering;
        r->nodes[r->number[i] = r->size++] = i;
    }
    tick(t->run, graph_size(g));
    double slack = t->claim->exact ? 1 : plain_sum_slack(g->n);
    return greater(t->volumes.low, r->fixed_vol / slack) <=
           lesser(t->volumes.high, r->reach * slack);
}
