/* Dijkstra's search, and moving demands along its paths.
 *
 * Each node splits what it carries among its nearly shortest arcs. One tree would pile it all on a
 * few, and the loads would take far more roots to even out. */
#include "proof/paths.h"

/* A node also uses arcs whose paths are longer by up to this share of an average arc. */
static const double SOFTNESS = 0.6;
/* A flow is not split if it fills its shortest arc by less than this share of the sources' fill. */
static const double LEAST_SPLIT = 0.02;

enum { NODE_WORK = 32 }; /* A search counts this much work for a node, besides its row. */
enum { LOOKAHEAD = 6 };  /* A node is prefetched so many places before its turn. */
enum { UNREACHED = INT32_MAX };

static inline void forget(dsi_paths *paths, int32_t i) {
    paths->distance[i] = INFINITY;
    paths->heap.place[i] = UNREACHED;
}

dsi_paths dsi_paths_open(const dsi_digraph *g, dsi_arena *arena) {
    int64_t m = entry_count(g);
    dsi_paths paths = {.graph = g};
    paths.length[INWARDS] = TAKE(arena, float, m);
    paths.length[OUTWARDS] = is_undirected(g) ? paths.length[INWARDS] : TAKE(arena, float, m);
    paths.distance = TAKE(arena, double, g->n);
    paths.carried = TAKE_ZEROED(arena, double, g->n);
    paths.share = TAKE(arena, double, g->n);
    paths.onward = TAKE(arena, int64_t, g->n);
    paths.via = TAKE(arena, int64_t, g->n);
    paths.order = TAKE(arena, int32_t, g->n);
    paths.hops = TAKE(arena, int32_t, g->n);
    paths.heap.items = TAKE(arena, heap_item, g->n);
    paths.heap.place = TAKE(arena, int32_t, g->n);
    paths.reverse_place = TAKE(arena, int32_t, m);

    /* Rows are sorted, so the k-th entry that leads to a node is the reverse of its k-th entry. */
    int32_t *times_seen = TAKE_ZEROED(arena, int32_t, g->n);
    for (int32_t i = 0; i < g->n && !tick_row(arena->run, g, i); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            paths.reverse_place[e] = times_seen[j];
            times_seen[j]++;
        }
        forget(&paths, i);
    }
    return paths;
}

void dsi_paths_clear(dsi_paths *paths) {
    for (int32_t k = 0; k < paths->n_reached; k++) forget(paths, paths->order[k]);
    for (int32_t k = 0; k < paths->heap.size; k++) forget(paths, paths->heap.items[k].node);
    paths->n_reached = 0;
    paths->heap.size = 0;
}

int32_t dsi_paths_search(dsi_paths *paths, int way, const int32_t *sources, int32_t n_sources,
                         const uint8_t *among, dsi_run *run) {
    const dsi_digraph *g = paths->graph;
    const float *length = paths->length[way];
    double *distance = paths->distance;
    dsi_heap *heap = &paths->heap;

    dsi_paths_clear(paths);
    paths->n_sources = n_sources;
    for (int32_t k = 0; k < n_sources; k++) {
        distance[sources[k]] = 0;
        paths->hops[sources[k]] = 0;
        heap_push(heap, sources[k], 0);
    }

    while (heap->size && !run->status) {
        int32_t i = heap_pop(heap);
        int32_t place = paths->n_reached++;
        paths->order[place] = i;
        heap->place[i] = place;
        if (heap->size) PREFETCH(&g->ptr[heap->items[0].node]);

        double here = distance[i];
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            double there = here + length[e];
            if (!(there < distance[j])) continue;
            if (distance[j] == INFINITY) {
                if (among && !among[j]) continue;
                heap_push(heap, j, there);
                PREFETCH(&g->adj[g->ptr[j]]);
                PREFETCH(&length[g->ptr[j]]);
            } else {
                heap_lower(heap, j, there);
            }
            distance[j] = there;
            paths->via[j] = e;
            paths->hops[j] = paths->hops[i] + 1;
        }
        tick(run, row_length(g, i) + NODE_WORK);
    }
    return paths->n_reached;
}

/* Lengthens the arc of the onward entry e by this share, as seen from both of its ends. */
static inline void lengthen(dsi_paths *paths, int way, int64_t e, double share) {
    float length = (float)lesser(paths->length[!way][e] * (1 + share), LONGEST);
    paths->length[!way][e] = length;
    paths->length[way][reverse_of(paths, e)] = length;
}

/* Draws one of the onward entries by its share, and makes it the first, with all of the shares. */
static void choose_one(dsi_paths *paths, int32_t count, double share_sum, dsi_run *run) {
    double draw = random_unit(run) * share_sum;
    int32_t chosen = 0;
    while (chosen < count - 1 && draw >= paths->share[chosen]) {
        draw -= paths->share[chosen];
        chosen++;
    }
    paths->onward[0] = paths->onward[chosen];
    paths->share[0] = share_sum;
}

/* Lists the entries that begin a nearly shortest path from the node at this place in `order`, with
 * their shares. They lead only to earlier nodes, so no flow goes round in a circle. Returns their
 * number, and adds the shares to *share_sum. */
static int32_t list_onward(dsi_paths *paths, int way, int32_t place, double *share_sum) {
    const dsi_digraph *g = paths->graph;
    const float *length = paths->length[!way];
    const void *weights = onward_weights(g, way);
    int32_t i = paths->order[place];
    double here = paths->distance[i];
    double tolerance = SOFTNESS * here / paths->hops[i];

    int32_t count = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        /* Branch-free on purpose: every entry is written, and kept only if it qualifies. */
        int32_t j = g->adj[e];
        double longer_by = paths->distance[j] + length[e] - here;
        paths->onward[count] = e;
        paths->share[count] = tolerance - longer_by;
        count += (paths->heap.place[j] < place) & (longer_by < tolerance);
    }

    for (int32_t k = 0; k < count; k++) {
        double closeness = paths->share[k] / tolerance;
        paths->share[k] = closeness * closeness * weight_at(weights, g->width, paths->onward[k]);
        *share_sum += paths->share[k];
    }
    return count;
}

/* The load over weight on the sources' arcs, if they took the flow evenly. */
static double fill_at_sources(const dsi_paths *paths) {
    const dsi_digraph *g = paths->graph;
    double total = 0;
    for (int32_t k = 0; k < paths->n_reached; k++) total += paths->carried[paths->order[k]];

    double degrees = 0;
    for (int32_t k = 0; k < paths->n_sources; k++) {
        int32_t i = paths->order[k];
        degrees += lesser(g->out_degree[i], g->in_degree[i]);
    }
    return total / degrees;
}

int dsi_paths_gather(dsi_paths *paths, int way, double *flow, double crowding, dsi_run *run) {
    const dsi_digraph *g = paths->graph;
    const void *weights = onward_weights(g, way);
    double least_split_fill = LEAST_SPLIT * fill_at_sources(paths);

    /* After a failure the loop still goes on, to clear `carried`. */
    int is_complete = 1;
    for (int32_t place = paths->n_reached - 1; place >= paths->n_sources; place--) {
        if (place >= paths->n_sources + LOOKAHEAD) {
            int32_t soon = paths->order[place - LOOKAHEAD];
            PREFETCH(&paths->reverse_place[paths->via[soon]]);
            PREFETCH(&g->ptr[soon]);
        }
        int32_t i = paths->order[place];
        double carried = paths->carried[i];
        if (carried == 0) continue;
        paths->carried[i] = 0;

        /* Choose the onward entries, and their shares. */
        int32_t count = 1;
        double share_sum = 0;
        int64_t shortest = g->ptr[i] + paths->reverse_place[paths->via[i]];
        if (carried < least_split_fill * weight_at(weights, g->width, shortest)) {
            paths->onward[0] = shortest;
            paths->share[0] = 1;
            share_sum = 1;
        } else {
            count = list_onward(paths, way, place, &share_sum);
        }
        if (!(share_sum > 0 && share_sum < INFINITY)) is_complete = 0;
        if (paths->tree[way] && is_complete) {
            choose_one(paths, count, share_sum, run);
            count = 1;
            paths->tree[way][i] = (uint32_t)(paths->onward[0] - g->ptr[i] + 1);
        }

        /* Pass everything on along them. */
        for (int32_t k = 0; k < count && is_complete; k++) {
            double amount = carried * (paths->share[k] / share_sum);
            int64_t e = paths->onward[k];
            paths->carried[g->adj[e]] += amount;
            add_flow(paths, way, flow, e, amount);
            if (crowding > 0)
                lengthen(paths, way, e, crowding * amount / weight_at(weights, g->width, e));
        }
        if (tick(run, row_length(g, i) + NODE_WORK / 2)) return 0;
    }
    return is_complete;
}
