/* One step of a routing with a forest: all demands, to each of many single roots and back. */
#include "proof/router.h"

enum { MEAN_WORK = 4 };

/* The most that the last gathered tree's flow may be multiplied by, up to `share`. */
static double share_with_room(const router *r, int way, int tree, double share) {
    const dsi_digraph *g = r->g;
    const void *weight = way == OUTWARDS ? g->in : g->out;
    double least_room = STEP_RISE / r->in.steepness;
    for (int32_t i = 0; i < g->n; i++) {
        double passed = r->forest.passed[way][i];
        int64_t e = g->ptr[i] + r->forest.place[way][tree][i] - 1;
        if (passed == 0 || share * passed <= least_room * weight_at(weight, g->width, e)) continue;
        share = lesser(share, room_of(r, way == INWARDS ? e : reverse_of(&r->paths, e)) / passed);
    }
    return share;
}

/* Adds as much of a root's flows to `along` as there is room for, and returns that multiple. */
static double add_tree(router *r, int tree, dsi_run *run) {
    const dsi_digraph *g = r->g;
    dsi_forest *f = &r->forest;
    double share = INFINITY, missed = 0;
    for (int way = 0; way < r->ways; way++) {
        const double *demand = way == INWARDS ? r->in.sends : r->in.receives;
        missed = greater(missed, dsi_forest_gather(f, g, way, tree, demand, run));
        share = share_with_room(r, way, tree, share);
    }
    if (!(missed <= MAX_DROPPED * r->in.least && share < INFINITY)) return 0;
    for (int way = 0; way < r->ways; way++) {
        const int32_t *place = f->place[way][tree];
        for (int32_t i = 0; i < g->n; i++)
            if (place[i]) r->along[way][g->ptr[i] + place[i] - 1] += share * f->passed[way][i];
    }
    r->dropped += share * missed;
    return share;
}

int dsi_route_forest(router *r, dsi_run *run) {
    const dsi_digraph *g = r->g;
    for (int tree = 0; tree < TREES; tree++)
        r->forest.roots[tree] = dsi_open_node(r, NULL, 0, r->in.candidates, run);
    for (int way = 0; way < r->ways; way++) dsi_forest_grow(&r->forest, &r->paths, way, run);
    double shares = r->dropped = 0;
    for (int tree = 0; tree < TREES && !run->status; tree++)
        shares += r->forest.shares[tree] = add_tree(r, tree, run);
    /* The step is the mean of the roots' flows, weighted by their shares. */
    for (int way = 0; way < r->ways; way++) {
        for (int64_t e = 0; e < g->ptr[g->n]; e++) {
            if (r->along[way][e] == 0) continue;
            add_flow(&r->paths, way, r->far, e, r->along[way][e] / shares);
            r->along[way][e] = 0;
        }
    }
    tick(run, MEAN_WORK * graph_size(g));
    for (int tree = 0; tree < TREES; tree++) r->forest.shares[tree] /= shares;
    r->dropped /= shares;
    return shares > 0 && shares < INFINITY;
}
