/* Each node splits what it carries among its nearly shortest arcs: one tree would pile it all on a
 * few, and the loads would take far more roots to even out. */
#include "proof/paths.h"

/* A node also uses arcs whose paths are longer by up to this share of an average arc. */
static const double SOFTNESS = 0.6;
/* A flow that fills its shortest arc by less than this share of the sources' arcs is not split. */
static const double TRICKLE = 0.02;
enum { UNREACHED = INT32_MAX, NODE_WORK = 32, AHEAD = 6 };

dsi_paths dsi_paths_open(const dsi_digraph *g, dsi_arena *arena) {
    dsi_paths p = {.g = g};
    p.length[INWARDS] = p.length[OUTWARDS] = TAKE(arena, float, g->ptr[g->n]);
    if (g->out != g->in) p.length[OUTWARDS] = TAKE(arena, float, g->ptr[g->n]);
    p.distance = TAKE(arena, double, g->n);
    p.carried = TAKE_ZEROED(arena, double, g->n);
    p.share = TAKE(arena, double, g->n);
    p.onward = TAKE(arena, int64_t, g->n);
    p.via = TAKE(arena, int64_t, g->n);
    p.order = TAKE(arena, int32_t, g->n);
    p.hops = TAKE(arena, int32_t, g->n);
    p.heap.items = TAKE(arena, heap_item, g->n);
    p.heap.place = TAKE(arena, int32_t, g->n);
    p.reverse = TAKE(arena, int32_t, g->ptr[g->n]);
    int32_t *seen = TAKE_ZEROED(arena, int32_t, g->n);
    for (int32_t i = 0; i < g->n && !tick_row(arena->run, g, i); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++)
            p.reverse[e] = seen[g->adj[e]]++; /* The rows are sorted. */
        p.distance[i] = INFINITY;
        p.heap.place[i] = UNREACHED;
    }
    return p;
}

static inline void forget(dsi_paths *p, int32_t i) {
    p->distance[i] = INFINITY;
    p->heap.place[i] = UNREACHED;
}

void dsi_paths_clear(dsi_paths *p) {
    while (p->reached) forget(p, p->order[--p->reached]);
    while (p->heap.size) forget(p, p->heap.items[--p->heap.size].node);
}

int32_t dsi_paths_search(dsi_paths *p, int way, const int32_t *sources, int32_t n_sources,
                         const uint8_t *among, dsi_run *run) {
    const dsi_digraph *g = p->g;
    const float *length = p->length[way];
    double *distance = p->distance;
    dsi_paths_clear(p);
    p->sources = n_sources;
    for (int32_t k = 0; k < n_sources; k++) {
        heap_push(&p->heap, sources[k], distance[sources[k]] = 0);
        p->hops[sources[k]] = 0;
    }
    while (p->heap.size && !run->status) {
        int32_t i = p->order[p->reached] = heap_pop(&p->heap);
        p->heap.place[i] = p->reached++;
        if (p->heap.size) PREFETCH(&g->ptr[p->heap.items[0].node]);
        double here = distance[i];
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            double there = here + length[e];
            if (!(there < distance[j])) continue;
            if (distance[j] == INFINITY) {
                if (among && !among[j]) continue;
                heap_push(&p->heap, j, there);
                PREFETCH(&g->adj[g->ptr[j]]);
                PREFETCH(&length[g->ptr[j]]);
            } else {
                heap_lower(&p->heap, j, there);
            }
            distance[j] = there;
            p->via[j] = e;
            p->hops[j] = p->hops[i] + 1;
        }
        tick(run, row_length(g, i) + NODE_WORK);
    }
    return p->reached;
}

static inline void lengthen(dsi_paths *p, int way, int64_t e, double share) {
    float length = (float)lesser(p->length[!way][e] * (1 + share), LONGEST);
    p->length[!way][e] = p->length[way][reverse_of(p, e)] = length;
}

/* Puts a random one of the onward arcs first, with the whole sum of their shares. */
static void choose_one(dsi_paths *p, int32_t count, double sum, dsi_run *run) {
    int32_t t = 0;
    for (double left = random_unit(run) * sum; t < count - 1 && left >= p->share[t]; t++)
        left -= p->share[t];
    p->onward[0] = p->onward[t];
    p->share[0] = sum;
}

/* Lists the arcs on which the k-th node is nearly as close to the sources, and their shares. */
static int32_t list_onward(dsi_paths *p, int way, int32_t k, double *sum) {
    const dsi_digraph *g = p->g;
    const float *length = p->length[!way];
    const void *weight = way == OUTWARDS ? g->in : g->out;
    int32_t i = p->order[k], count = 0;
    double here = p->distance[i], tolerance = SOFTNESS * here / p->hops[i];
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        int32_t j = g->adj[e];
        double longer_by = p->distance[j] + length[e] - here;
        p->onward[count] = e;
        p->share[count] = tolerance - longer_by;
        count += (p->heap.place[j] < k) & (longer_by < tolerance);
    }
    for (int32_t t = 0; t < count; t++) {
        double closeness = p->share[t] / tolerance;
        *sum += p->share[t] = closeness * closeness * weight_at(weight, g->width, p->onward[t]);
    }
    return count;
}

/* The load over weight on the sources' arcs, if they took the flow evenly. */
static double fill_at_sources(const dsi_paths *p) {
    double total = 0, degrees = 0;
    for (int32_t k = 0; k < p->reached; k++) total += p->carried[p->order[k]];
    for (int32_t k = 0; k < p->sources; k++)
        degrees += lesser(p->g->out_degree[p->order[k]], p->g->in_degree[p->order[k]]);
    return total / degrees;
}

int dsi_paths_gather(dsi_paths *p, int way, double *flow, double crowding, dsi_run *run) {
    const dsi_digraph *g = p->g;
    const void *weight = way == OUTWARDS ? g->in : g->out;
    double trickle = TRICKLE * fill_at_sources(p);
    int is_whole = 1;
    for (int32_t k = p->reached - 1; k >= p->sources; k--) {
        int32_t i = p->order[k], count = 1;
        double carried = p->carried[i], sum = 0;
        if (k >= p->sources + AHEAD) {
            PREFETCH(&p->reverse[p->via[p->order[k - AHEAD]]]);
            PREFETCH(&g->ptr[p->order[k - AHEAD]]);
        }
        if (carried == 0) continue;
        p->carried[i] = 0;
        p->onward[0] = g->ptr[i] + p->reverse[p->via[i]];
        if (carried < trickle * weight_at(weight, g->width, p->onward[0]))
            sum = p->share[0] = 1;
        else
            count = list_onward(p, way, k, &sum);
        is_whole &= sum > 0 && sum < INFINITY;
        if (p->tree[way] && is_whole) {
            choose_one(p, count, sum, run);
            count = 1;
            p->tree[way][i] = (uint32_t)(p->onward[0] - g->ptr[i] + 1);
        }
        for (int32_t t = 0; t < count && is_whole; t++) {
            double amount = carried * (p->share[t] / sum);
            int64_t e = p->onward[t];
            p->carried[g->adj[e]] += amount;
            add_flow(p, way, flow, e, amount);
            if (crowding > 0)
                lengthen(p, way, e, crowding * amount / weight_at(weight, g->width, e));
        }
        if (tick(run, row_length(g, i) + NODE_WORK / 2)) return 0;
    }
    return is_whole;
}
