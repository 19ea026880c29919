/* Flows to and from many roots, spread by multiplicative weights (Garg and Koenemann, 1998).
 * docs/proofs.md, "Routing", has the argument.
 *
 * Wherever a root lies, one of its two flows carries a whole side's demand across any cut. So the
 * loads prove a lower bound, however the paths were chosen. Lengths and roots affect only how good
 * that bound is. */
#include "proof/router.h"

enum { LENGTH_WORK = 6 }; /* Setting a length counts this much work. */

/* An iteration raises the exponents of the lengths by at most this much on average. */
static const double MEAN_RISE = 2;
/* The exponents are held within this range. */
static const double LEAST_EXPONENT = -40;
static const double GREATEST_EXPONENT = 20;

/* Sets the length of the arc of out[e] from its fill. An arc without weight is infinitely long. */
static inline void set_length(dsi_router *router, int64_t e) {
    const dsi_routing *routing = &router->routing;
    double weight = out_at(router->graph, e);
    float length = INFINITY;
    if (weight > 0) {
        double fill = (routing->load[e] + router->added[e]) / weight;
        double exponent = routing->steepness * (fill - routing->peak);
        exponent = greater(lesser(exponent, GREATEST_EXPONENT), LEAST_EXPONENT);
        double unbounded = expf((float)exponent) * (router->mean_weight / weight);
        length = (float)greater(lesser(unbounded, LONGEST), SHORTEST);
    }
    router->paths.length[OUTWARDS][e] = length;
    if (router->ways == 2) router->paths.length[INWARDS][reverse_of(&router->paths, e)] = length;
}

/* Adds the mean of the roots' own flows to the shared flow, which is then the iteration's whole. */
static void join_flows(dsi_router *router, dsi_run *run) {
    const dsi_digraph *g = router->graph;
    double per_root = 1 / greater(router->n_roots, 1);
    for (int64_t e = 0; e < entry_count(g); e++) {
        router->shared_flow[e] += router->root_flows[e] * per_root;
        router->root_flows[e] = 0;
    }
    tick(run, 2 * graph_size(g));
}

/* The multiple of the iteration's flow to add to the loads. No arc may get more than its room, nor
 * may the lengths grow by much on the whole. */
static double choose_multiple(const dsi_router *router) {
    const dsi_digraph *g = router->graph;
    const double *flow = router->shared_flow;
    double multiple = INFINITY;
    double total_cost = 0;
    double weighted_fill = 0; /* Over total_cost, it is the flow's mean fill. */
    for (int64_t e = 0; e < entry_count(g); e++) {
        if (flow[e] == 0) continue;
        double room = room_of(router, e);
        if (room < multiple * flow[e]) multiple = room / flow[e];
        double cost = router->paths.length[OUTWARDS][e] * flow[e];
        total_cost += cost;
        weighted_fill += cost * flow[e] / out_at(g, e);
    }
    double for_mean_rise = MEAN_RISE * total_cost / (weighted_fill * router->routing.steepness);
    multiple = lesser(multiple, for_mean_rise);
    return multiple < INFINITY ? multiple : 0;
}

/* Adds this multiple of the iteration's flow to the loads, clears it, and renews the lengths. */
static void add_to_loads(dsi_router *router, double multiple, dsi_run *run) {
    const dsi_digraph *g = router->graph;
    double *flow = router->shared_flow;
    for (int32_t i = 0; i < g->n && !tick(run, LENGTH_WORK * row_length(g, i) + 1); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            if (flow[e] == 0) continue;
            if (multiple > 0) router->added[e] += multiple * flow[e];
            flow[e] = 0;
            set_length(router, e);
        }
    }
}

static dsi_router open_router(const dsi_digraph *g, dsi_routing routing, double *added,
                              dsi_arena *arena) {
    int64_t m = entry_count(g);
    int ways = is_undirected(g) ? 1 : 2;
    dsi_router router = {
        .graph = g, .routing = routing, .added = added, .centre = -1, .ways = ways};
    router.paths = dsi_paths_open(g, arena);
    router.ball = TAKE(arena, int32_t, routing.ball_size);
    router.in_ball = TAKE_ZEROED(arena, uint8_t, g->n);
    router.shared_flow = TAKE_ZEROED(arena, double, m);
    for (int way = 0; way < ways; way++)
        router.arrived[way] = TAKE(arena, double, routing.ball_size);

    if (routing.ball_size > 1) {
        router.root_flows = TAKE_ZEROED(arena, double, m);
        for (int way = 0; way < 2; way++) router.ties[way] = TAKE(arena, double, g->n);
        dsi_flow_open(&router.max_flow, g, arena);
        router.capacity[INWARDS] = TAKE(arena, double, m);
        router.capacity[OUTWARDS] = ways == 1 ? router.capacity[INWARDS] : TAKE(arena, double, m);
    }
    if (routing.is_forest) {
        router.forest = dsi_forest_open(g->n, ways, arena);
        for (int way = 0; way < ways; way++) router.tree_flows[way] = TAKE_ZEROED(arena, double, m);
    }

    for (int32_t i = 0; i < g->n; i++) router.mean_weight += g->out_degree[i] / (double)m;
    for (int32_t i = 0; i < g->n && !tick(arena->run, LENGTH_WORK * row_length(g, i) + 1); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) set_length(&router, e);
    }
    return router;
}

/* Points paths.tree at the certificate's next unused trees, and clears those. */
static void start_trees(dsi_router *router) {
    size_t n = (size_t)router->graph->n;
    size_t ways = (size_t)router->ways;
    size_t roots_so_far = (size_t)router->routing.record->numbers.count;
    uint32_t *trees = router->routing.trees + roots_so_far * ways * n;
    memset(trees, 0, ways * n * sizeof *trees);
    for (size_t way = 0; way < ways; way++) router->paths.tree[way] = trees + way * n;
}

/* Writes the iteration's roots to the certificate. A single root's trees were written while its
 * flows were gathered, and a forest's are copied here. */
static void record_iteration(dsi_router *router, double multiple) {
    dsi_record *record = router->routing.record;
    if (!router->routing.is_forest) {
        dsi_record_integer(record, router->ball[0]);
        dsi_record_number(record, multiple);
        return;
    }

    const dsi_forest *forest = &router->forest;
    size_t tree_bytes = (size_t)router->graph->n * sizeof(int32_t);
    for (int tree = 0; tree < TREES; tree++) {
        if (forest->shares[tree] == 0) continue;
        start_trees(router);
        for (int way = 0; way < router->ways; way++)
            memcpy(router->paths.tree[way], forest->place[way][tree], tree_bytes);
        dsi_record_integer(record, forest->roots[tree]);
        dsi_record_number(record, multiple * forest->shares[tree]);
    }
}

double dsi_route(const dsi_digraph *g, dsi_routing routing, int32_t iterations, double *added,
                 dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_router router = open_router(g, routing, added, &arena);
    double routed = 0;
    for (int32_t k = 0; k < iterations && !run->status; k++) {
        if (routing.record) start_trees(&router);
        int is_complete =
            routing.is_forest ? dsi_route_forest(&router, run) : dsi_route_ball(&router, run);
        if (router.root_flows) join_flows(&router, run);

        double multiple = is_complete ? choose_multiple(&router) : 0;
        add_to_loads(&router, multiple, run);
        if (!(multiple > 0)) continue;

        /* An iteration that left out some demand counts for less: docs/proofs.md, "Under a
         * balance". */
        if (router.dropped > 0)
            routed += multiple * (1 - router.dropped / routing.least);
        else
            routed += multiple;
        if (routing.record) record_iteration(&router, multiple);
    }
    dsi_release(&arena);
    return routed < INFINITY ? routed : 0;
}
