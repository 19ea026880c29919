/* Dijkstra's search takes the nodes in an order of its own for each root. The sweeps of Bellman and
 * Ford take them in one order for all, so that a pass over the arcs serves every root. That pays
 * where paths have few arcs. */
#include "proof/forest.h"

enum { MOST_SWEEPS = 16, SWEEP_WORK = 2, GATHER_WORK = 8 };
enum { MOST_PLACES = 1 << 24 }; /* A float can count this far. */

/* Sweeps end once only a small share of the distances still fall below this share of themselves. */
static const float SETTLED = 0.8f, FEW_UNSETTLED = 0.02f;
/* A node must be farther than its parent, even where rounding loses the arc between them. */
static const float FARTHER = 0x1p-22f;

#define OF_TREE(values, tree) QUAD_LANE((values).quad[(tree) / 4], (tree) % 4)

static inline dsi_per_tree for_each_tree(float x) {
    dsi_per_tree values;
    for (int k = 0; k < TREE_QUADS; k++) values.quad[k] = quad_of(x);
    return values;
}

dsi_forest dsi_forest_open(int32_t n, int ways, dsi_arena *arena) {
    dsi_forest f = {.distance = TAKE(arena, dsi_per_tree, n)};
    f.parent = TAKE(arena, int32_t, n);
    f.waiting = TAKE(arena, int32_t, n);
    f.ready = TAKE(arena, int32_t, (int64_t)n + 1);
    for (int way = 0; way < ways; way++) {
        f.passed[way] = TAKE(arena, double, n);
        for (int tree = 0; tree < TREES; tree++) f.place[way][tree] = TAKE(arena, int32_t, n);
    }
    return f;
}

/* Returns whether the distances have settled. */
static int sweep(dsi_per_tree *distance, const dsi_digraph *g, const float *length,
                 int is_backwards, dsi_run *run) {
    dsi_quad zero = quad_of(0), unsettled = zero, farthest = zero;
    for (int32_t visited = 0; visited < g->n; visited++) {
        int32_t i = is_backwards ? g->n - 1 - visited : visited;
        dsi_per_tree best = for_each_tree(INFINITY);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            for (int k = 0; k < TREE_QUADS; k++) {
                dsi_quad there = quad_add(distance[g->adj[e]].quad[k], quad_of(length[e]));
                best.quad[k] = quad_lesser(best.quad[k], there);
            }
        }
        for (int k = 0; k < TREE_QUADS; k++) {
            dsi_quad before = distance[i].quad[k];
            dsi_quad found = quad_add_product(best.quad[k], best.quad[k], quad_of(FARTHER));
            dsi_quad now = distance[i].quad[k] = quad_lesser(before, found);
            dsi_quad mark = quad_add_product(zero, before, quad_of(SETTLED));
            unsettled = quad_add(unsettled, quad_if_less(now, mark, quad_of(1), zero));
            farthest = quad_if_less(farthest, now, now, farthest);
        }
        if (tick(run, SWEEP_WORK * row_length(g, i) + TREE_QUADS)) return 1;
    }
    int is_all_reached = quad_sum(farthest) < INFINITY;
    return quad_sum(unsettled) <= (is_all_reached ? FEW_UNSETTLED * TREES * (float)g->n : 0);
}

/* The places of the node's entries that begin its shortest paths. */
static dsi_per_tree onward_places(const dsi_per_tree *distance, const dsi_digraph *g,
                                  const float *length, int32_t i) {
    dsi_per_tree best = for_each_tree(INFINITY), places = for_each_tree(0);
    for (int32_t place = 1; place <= row_length(g, i) && place <= MOST_PLACES; place++) {
        int64_t e = g->ptr[i] + place - 1;
        for (int k = 0; k < TREE_QUADS; k++) {
            dsi_quad there = quad_add(distance[g->adj[e]].quad[k], quad_of(length[e]));
            places.quad[k] =
                quad_if_less(there, best.quad[k], quad_of((float)place), places.quad[k]);
            best.quad[k] = quad_lesser(there, best.quad[k]);
        }
    }
    return places;
}

void dsi_forest_grow(dsi_forest *f, const dsi_paths *p, int way, dsi_run *run) {
    const dsi_digraph *g = p->g;
    const float *length = p->length[!way];
    for (int32_t i = 0; i < g->n; i++) f->distance[i] = for_each_tree(INFINITY);
    for (int tree = 0; tree < TREES; tree++) OF_TREE(f->distance[f->roots[tree]], tree) = 0;
    for (int k = 0; k < MOST_SWEEPS; k++)
        if (sweep(f->distance, g, length, k % 2, run)) break;
    for (int32_t i = 0; i < g->n && !tick(run, 2 * SWEEP_WORK * row_length(g, i) + TREES); i++) {
        dsi_per_tree places = onward_places(f->distance, g, length, i);
        for (int tree = 0; tree < TREES; tree++)
            f->place[way][tree][i] = (int32_t)OF_TREE(places, tree);
    }
    for (int tree = 0; tree < TREES; tree++) f->place[way][tree][f->roots[tree]] = 0;
}

/* A node is ready once all of its children have passed on theirs. One without an onward entry is
 * its own parent, and so it waits for ever, as one on a cycle would. */
double dsi_forest_gather(dsi_forest *f, const dsi_digraph *g, int way, int tree,
                         const double *demand, dsi_run *run) {
    const int32_t *place = f->place[way][tree];
    int32_t *parent = f->parent, *waiting = f->waiting, *ready = f->ready, count = 0;
    double *passed = f->passed[way], missed = 0;
    memcpy(passed, demand, (size_t)g->n * sizeof *passed);
    memset(waiting, 0, (size_t)g->n * sizeof *waiting);
    for (int32_t i = 0; i < g->n; i++) {
        parent[i] = place[i] ? g->adj[g->ptr[i] + place[i] - 1] : i;
        waiting[parent[i]]++;
    }
    for (int32_t i = 0; i < g->n; i++) {
        ready[count] = i;
        count += !waiting[i];
    }
    for (int32_t k = 0; k < count; k++) {
        int32_t i = ready[k], j = parent[i];
        passed[j] += passed[i];
        ready[count] = j;
        count += !--waiting[j];
    }
    for (int32_t i = 0; i < g->n; i++) {
        if (!waiting[i]) continue;
        if (i != f->roots[tree]) missed += passed[i];
        passed[i] = 0;
    }
    tick(run, GATHER_WORK * (int64_t)g->n);
    return missed;
}
