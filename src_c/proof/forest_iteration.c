/* One iteration of a routing with a forest: all demands, to each of many single roots and back. */
#include "proof/router.h"

enum { MEAN_PASSES = 4 }; /* Taking the mean of the trees' flows counts so much work. */

/* Lowers `share` until that multiple of the last gathered tree's flow fits into each arc's room. */
static double share_with_room(const dsi_router *router, int way, int tree, double share) {
    const dsi_digraph *g = router->graph;
    const dsi_forest *forest = &router->forest;
    const void *weights = onward_weights(g, way);
    double least_room = MAX_RISE / router->routing.steepness; /* For each unit of weight. */
    for (int32_t i = 0; i < g->n; i++) {
        double passed = forest->passed[way][i];
        if (passed == 0) continue;
        int64_t e = g->ptr[i] + forest->place[way][tree][i] - 1;
        if (share * passed <= least_room * weight_at(weights, g->width, e)) continue;
        int64_t arc = way == INWARDS ? e : reverse_of(&router->paths, e);
        share = lesser(share, room_of(router, arc) / passed);
    }
    return share;
}

/* Adds as large a multiple of a root's flows to `tree_flows` as there is room for, and the same
 * multiple of what they miss to `dropped`. Returns the multiple, or 0 if they miss too much. */
static double add_tree(dsi_router *router, int tree, dsi_run *run) {
    const dsi_digraph *g = router->graph;
    dsi_forest *forest = &router->forest;
    double share = INFINITY;
    double missed = 0;
    for (int way = 0; way < router->ways; way++) {
        double way_missed = dsi_forest_gather(forest, g, way, tree, demands_of(router, way), run);
        missed = greater(missed, way_missed);
        share = share_with_room(router, way, tree, share);
    }
    if (!(missed <= MAX_DROPPED * router->routing.least && share < INFINITY)) return 0;

    for (int way = 0; way < router->ways; way++) {
        const int32_t *place = forest->place[way][tree];
        for (int32_t i = 0; i < g->n; i++) {
            if (!place[i]) continue;
            int64_t e = g->ptr[i] + place[i] - 1;
            router->tree_flows[way][e] += share * forest->passed[way][i];
        }
    }
    router->dropped += share * missed;
    return share;
}

int dsi_route_forest(dsi_router *router, dsi_run *run) {
    const dsi_digraph *g = router->graph;
    dsi_forest *forest = &router->forest;
    for (int tree = 0; tree < TREES; tree++)
        forest->roots[tree] = dsi_most_open_node(router, NULL, 0, router->routing.candidates, run);
    for (int way = 0; way < router->ways; way++) dsi_forest_grow(forest, &router->paths, way, run);

    double share_sum = 0;
    router->dropped = 0;
    for (int tree = 0; tree < TREES && !run->status; tree++) {
        forest->shares[tree] = add_tree(router, tree, run);
        share_sum += forest->shares[tree];
    }

    /* The iteration's flow is the mean of the roots' flows, weighted by their shares. */
    for (int way = 0; way < router->ways; way++) {
        double *tree_flows = router->tree_flows[way];
        for (int64_t e = 0; e < entry_count(g); e++) {
            if (tree_flows[e] == 0) continue;
            add_flow(&router->paths, way, router->shared_flow, e, tree_flows[e] / share_sum);
            tree_flows[e] = 0;
        }
    }
    tick(run, MEAN_PASSES * graph_size(g));
    for (int tree = 0; tree < TREES; tree++) forest->shares[tree] /= share_sum;
    router->dropped /= share_sum;
    return share_sum > 0 && share_sum < INFINITY;
}
