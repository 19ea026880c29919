/* Flows to and from many roots, spread by multiplicative weights (Garg and Koenemann, 1998).
 *
 * Wherever a root lies, one of its two flows carries a whole side's demand across any cut. So the
 * loads prove a lower bound, however the paths were chosen: lengths and roots are mere choices. */
#include "proof/router.h"

enum { LENGTH_WORK = 6 };
static const double STEP_GROWTH = 2; /* A step raises exponents by this on average. */
static const double LEAST_EXPONENT = -40, GREATEST_EXPONENT = 20;

static inline void set_length(router *r, int64_t e) {
    double weight = out_at(r->g, e);
    float length = INFINITY;
    if (weight > 0) {
        double exponent = r->in.steepness * ((r->in.load[e] + r->added[e]) / weight - r->in.peak);
        exponent = greater(lesser(exponent, GREATEST_EXPONENT), LEAST_EXPONENT);
        double exact = expf((float)exponent) * (r->unit / weight);
        length = (float)greater(lesser(exact, LONGEST), SHORTEST);
    }
    r->paths.length[OUTWARDS][e] = length;
    if (r->ways == 2) r->paths.length[INWARDS][reverse_of(&r->paths, e)] = length;
}

/* Leaves the step's whole flow on each arc in `far`. */
static void join_flows(router *r, dsi_run *run) {
    double per_root = 1 / greater(r->roots, 1);
    for (int64_t e = 0; e < r->g->ptr[r->g->n]; e++) {
        r->far[e] += r->near[e] * per_root;
        r->near[e] = 0;
    }
    tick(run, 2 * graph_size(r->g));
}

/* No arc may get more than its room, nor may the lengths grow by much on the whole. */
static double step_weight(const router *r) {
    const dsi_digraph *g = r->g;
    const double *step = r->far;
    double weight = INFINITY, slope = 0, curvature = 0;
    for (int64_t e = 0; e < g->ptr[g->n]; e++) {
        if (step[e] == 0) continue;
        if (room_of(r, e) < weight * step[e]) weight = room_of(r, e) / step[e];
        double cost = r->paths.length[OUTWARDS][e] * step[e];
        slope += cost;
        curvature += cost * step[e] / out_at(g, e);
    }
    weight = lesser(weight, STEP_GROWTH * slope / (curvature * r->in.steepness));
    return weight < INFINITY ? weight : 0;
}

static void take_step(router *r, double weight, dsi_run *run) {
    const dsi_digraph *g = r->g;
    double *step = r->far;
    for (int32_t i = 0; i < g->n && !tick(run, LENGTH_WORK * row_length(g, i) + 1); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            if (step[e] == 0) continue;
            if (weight > 0) r->added[e] += weight * step[e];
            step[e] = 0;
            set_length(r, e);
        }
    }
}

static router open_router(const dsi_digraph *g, dsi_routing in, double *added, dsi_arena *arena) {
    int64_t m = g->ptr[g->n];
    router r = {.g = g, .in = in, .added = added, .centre = -1, .ways = g->out == g->in ? 1 : 2};
    r.paths = dsi_paths_open(g, arena);
    r.ball = TAKE(arena, int32_t, in.ball_size);
    r.in_ball = TAKE_ZEROED(arena, uint8_t, g->n);
    r.far = TAKE_ZEROED(arena, double, m);
    for (int way = 0; way < r.ways; way++) r.arrived[way] = TAKE(arena, double, in.ball_size);
    if (in.ball_size > 1) {
        r.near = TAKE_ZEROED(arena, double, m);
        for (int way = 0; way < 2; way++) r.ties[way] = TAKE(arena, double, g->n);
        dsi_flow_open(&r.flow, g, arena);
        r.room[INWARDS] = r.room[OUTWARDS] = TAKE(arena, double, m);
        if (r.ways == 2) r.room[OUTWARDS] = TAKE(arena, double, m);
    }
    if (in.is_forest) {
        r.forest = dsi_forest_open(g->n, r.ways, arena);
        for (int way = 0; way < r.ways; way++) r.along[way] = TAKE_ZEROED(arena, double, m);
    }
    for (int32_t i = 0; i < g->n; i++) r.unit += g->out_degree[i] / (double)m;
    for (int32_t i = 0; i < g->n && !tick(arena->run, LENGTH_WORK * row_length(g, i) + 1); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) set_length(&r, e);
    }
    return r;
}

/* Clears the room for the trees of the next root that counts. */
static void aim_trees(router *r) {
    size_t n = (size_t)r->g->n, ways = (size_t)r->ways;
    uint32_t *trees = r->in.trees + (size_t)r->in.record->numbers.count * ways * n;
    memset(trees, 0, ways * n * sizeof *trees);
    for (size_t way = 0; way < ways; way++) r->paths.tree[way] = trees + way * n;
}

/* A single root's trees are noted while its flows are gathered, and a forest's are copied here. */
static void record_step(router *r, double weight) {
    const dsi_forest *f = &r->forest;
    if (!r->in.is_forest) {
        dsi_record_integer(r->in.record, r->ball[0]);
        dsi_record_number(r->in.record, weight);
        return;
    }
    for (int tree = 0; tree < TREES; tree++) {
        if (f->shares[tree] == 0) continue;
        aim_trees(r);
        for (int way = 0; way < r->ways; way++)
            memcpy(r->paths.tree[way], f->place[way][tree], (size_t)r->g->n * sizeof(int32_t));
        dsi_record_integer(r->in.record, f->roots[tree]);
        dsi_record_number(r->in.record, weight * f->shares[tree]);
    }
}

double dsi_route(const dsi_digraph *g, dsi_routing in, int32_t steps, double *added, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    router r = open_router(g, in, added, &arena);
    double routed = 0;
    for (int32_t k = 0; k < steps && !run->status; k++) {
        if (in.record) aim_trees(&r);
        int is_whole = in.is_forest ? dsi_route_forest(&r, run) : dsi_route_step(&r, run);
        if (r.near) join_flows(&r, run);
        double weight = is_whole ? step_weight(&r) : 0;
        take_step(&r, weight, run);
        if (!(weight > 0)) continue;
        routed += r.dropped > 0 ? weight * (1 - r.dropped / in.least) : weight;
        if (in.record) record_step(&r, weight);
    }
    dsi_release(&arena);
    return routed < INFINITY ? routed : 0;
}
