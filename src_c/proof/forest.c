/* Growing many trees of shortest paths together, by the sweeps of Bellman and Ford.
 *
 * Dijkstra's search takes the nodes in a different order for each root. The sweeps take them in one
 * order for all, so that a pass over the arcs serves every root. That pays where paths have few
 * arcs. */
#include "proof/forest.h"

enum { MAX_SWEEPS = 16 };
enum { SWEEP_WORK = 2 };      /* A sweep counts this much work for an entry. */
enum { GATHER_WORK = 8 };     /* Gathering counts this much work for a node. */
enum { MAX_PLACE = 1 << 24 }; /* Places are kept in floats, which can count this far. */

/* A distance is unsettled if a sweep takes it below this share of itself. */
static const float SETTLED = 0.8f;
/* The sweeps end once no more than this share of the distances is unsettled. */
static const float FEW_UNSETTLED = 0.02f;
/* A node is farther than its parent by this share, even where rounding loses the arc between. */
static const float FARTHER = 0x1p-22f;

#define OF_TREE(values, tree) QUAD_ITEM((values).quad[(tree) / 4], (tree) % 4)

static inline dsi_per_tree for_each_tree(float x) {
    dsi_per_tree values;
    for (int k = 0; k < TREE_QUADS; k++) values.quad[k] = quad_of(x);
    return values;
}

dsi_forest dsi_forest_open(int32_t n, int ways, dsi_arena *arena) {
    dsi_forest forest = {0};
    forest.distance = TAKE(arena, dsi_per_tree, n);
    forest.parent = TAKE(arena, int32_t, n);
    forest.waiting = TAKE(arena, int32_t, n);
    forest.ready = TAKE(arena, int32_t, (int64_t)n + 1);
    for (int way = 0; way < ways; way++) {
        forest.passed[way] = TAKE(arena, double, n);
        for (int tree = 0; tree < TREES; tree++) forest.place[way][tree] = TAKE(arena, int32_t, n);
    }
    return forest;
}

/* Lowers each node's distances to the best that its neighbours offer. Returns whether they have
 * settled. */
static int sweep(dsi_per_tree *distance, const dsi_digraph *g, const float *length,
                 int is_backwards, dsi_run *run) {
    const dsi_quad zero = quad_of(0);
    dsi_quad unsettled = zero;
    dsi_quad farthest = zero;
    for (int32_t visited = 0; visited < g->n; visited++) {
        int32_t i = is_backwards ? g->n - 1 - visited : visited;
        dsi_per_tree best = for_each_tree(INFINITY);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            for (int k = 0; k < TREE_QUADS; k++) {
                dsi_quad offer = quad_add(distance[g->adj[e]].quad[k], quad_of(length[e]));
                best.quad[k] = quad_lesser(best.quad[k], offer);
            }
        }
        for (int k = 0; k < TREE_QUADS; k++) {
            dsi_quad before = distance[i].quad[k];
            dsi_quad offer = quad_add_product(best.quad[k], best.quad[k], quad_of(FARTHER));
            dsi_quad now = quad_lesser(before, offer);
            distance[i].quad[k] = now;

            dsi_quad least_settled = quad_add_product(zero, before, quad_of(SETTLED));
            unsettled = quad_add(unsettled, quad_if_less(now, least_settled, quad_of(1), zero));
            farthest = quad_if_less(farthest, now, now, farthest);
        }
        if (tick(run, SWEEP_WORK * row_length(g, i) + TREE_QUADS)) return 1;
    }

    /* While a tree misses some node, any progress is worth another sweep. */
    int is_all_reached = quad_sum(farthest) < INFINITY;
    float tolerated = is_all_reached ? FEW_UNSETTLED * TREES * (float)g->n : 0;
    return quad_sum(unsettled) <= tolerated;
}

/* For each tree, the place of the entry that begins the node's shortest path, or 0. */
static dsi_per_tree onward_places(const dsi_per_tree *distance, const dsi_digraph *g,
                                  const float *length, int32_t i) {
    dsi_per_tree best = for_each_tree(INFINITY);
    dsi_per_tree places = for_each_tree(0);
    for (int32_t place = 1; place <= row_length(g, i) && place <= MAX_PLACE; place++) {
        int64_t e = g->ptr[i] + place - 1;
        for (int k = 0; k < TREE_QUADS; k++) {
            dsi_quad offer = quad_add(distance[g->adj[e]].quad[k], quad_of(length[e]));
            places.quad[k] =
                quad_if_less(offer, best.quad[k], quad_of((float)place), places.quad[k]);
            best.quad[k] = quad_lesser(offer, best.quad[k]);
        }
    }
    return places;
}

void dsi_forest_grow(dsi_forest *forest, const dsi_paths *paths, int way, dsi_run *run) {
    const dsi_digraph *g = paths->graph;
    const float *length = paths->length[!way];
    dsi_per_tree *distance = forest->distance;

    for (int32_t i = 0; i < g->n; i++) distance[i] = for_each_tree(INFINITY);
    for (int tree = 0; tree < TREES; tree++) OF_TREE(distance[forest->roots[tree]], tree) = 0;
    for (int k = 0; k < MAX_SWEEPS; k++)
        if (sweep(distance, g, length, k % 2, run)) break;

    for (int32_t i = 0; i < g->n && !tick(run, 2 * SWEEP_WORK * row_length(g, i) + TREES); i++) {
        dsi_per_tree places = onward_places(distance, g, length, i);
        for (int tree = 0; tree < TREES; tree++)
            forest->place[way][tree][i] = (int32_t)OF_TREE(places, tree);
    }
    for (int tree = 0; tree < TREES; tree++) forest->place[way][tree][forest->roots[tree]] = 0;
}

/* This trusts nothing about the places: they need not even form a tree. A node passes on what it
 * has once all of its children have. A node without an onward entry counts as its own child, so it
 * waits for ever, as does a node on a cycle. All demand ends at such nodes. */
double dsi_forest_gather(dsi_forest *forest, const dsi_digraph *g, int way, int tree,
                         const double *demand, dsi_run *run) {
    const int32_t *place = forest->place[way][tree];
    int32_t *parent = forest->parent;
    int32_t *waiting = forest->waiting; /* The number of children that a node still waits for. */
    int32_t *ready = forest->ready;     /* The nodes that wait for none. */
    double *passed = forest->passed[way];

    memcpy(passed, demand, (size_t)g->n * sizeof *passed);
    memset(waiting, 0, (size_t)g->n * sizeof *waiting);
    for (int32_t i = 0; i < g->n; i++) {
        parent[i] = place[i] ? g->adj[g->ptr[i] + place[i] - 1] : i;
        waiting[parent[i]]++;
    }

    /* Both loops are branch-free on purpose: a node is written, and kept only if it is ready. */
    int32_t n_ready = 0;
    for (int32_t i = 0; i < g->n; i++) {
        ready[n_ready] = i;
        n_ready += waiting[i] == 0;
    }
    for (int32_t k = 0; k < n_ready; k++) {
        int32_t i = ready[k];
        int32_t j = parent[i];
        passed[j] += passed[i];
        int32_t children_left = waiting[j] - 1;
        waiting[j] = children_left;
        ready[n_ready] = j;
        n_ready += children_left == 0;
    }

    double missed = 0;
    for (int32_t i = 0; i < g->n; i++) {
        if (waiting[i] == 0) continue;
        if (i != forest->roots[tree]) missed += passed[i];
        passed[i] = 0;
    }
    tick(run, GATHER_WORK * (int64_t)g->n);
    return missed;
}
