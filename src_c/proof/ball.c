/* The ball of a routing step: nodes around a centre, with many open arcs among them.
 *
 * The roots share the arcs inside it, so a ball is worth as much as its thinnest cut. The nearest
 * nodes would not do: in many dimensions they form a tree, whose paths all cross the centre. */
#include "proof/router.h"

/* A tie to the k-th node counts k to this power, and mutual ties get a bonus. */
static const double AGEING = -0.3, MUTUAL_BONUS = 8;
/* A node beyond this times the median distance hangs on by light arcs, which it would overload. */
static const double FARTHEST = 2;

static void join(router *r, int32_t i) {
    r->ball[r->ball_size++] = i;
    r->in_ball[i] = 1;
}

static void empty(router *r) {
    while (r->ball_size) r->in_ball[r->ball[--r->ball_size]] = 0;
}

/* Adds the node with the strongest ties to the ball, again and again. Left alone, that creeps
 * towards the densest part of the graph, and in a mesh it makes strings. Ageing keeps it round. */
static void grow(router *r, int32_t centre, dsi_run *run) {
    const dsi_digraph *g = r->g;
    dsi_paths *p = &r->paths;
    dsi_paths_clear(p);
    heap_push(&p->heap, centre, p->distance[centre] = 0);
    while (p->heap.size && r->ball_size < r->in.ball_size && !run->status) {
        int32_t i = p->order[p->reached++] = heap_pop(&p->heap);
        join(r, i);
        double share = pow(r->ball_size, AGEING);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            if (r->in_ball[j]) continue;
            if (p->distance[j] == INFINITY) {
                r->ties[INWARDS][j] = r->ties[OUTWARDS][j] = 0;
                heap_push(&p->heap, j, p->distance[j] = 0);
            }
            double inwards = r->ties[INWARDS][j] += share / p->length[INWARDS][e];
            double outwards = r->ties[OUTWARDS][j] += share / p->length[OUTWARDS][e];
            heap_lower(&p->heap, j,
                       -(inwards + outwards + MUTUAL_BONUS * sqrt(inwards * outwards)));
        }
        tick(run, 4 * row_length(g, i) + 1);
    }
}

int dsi_search_ball(router *r, int way, int32_t root, dsi_run *run) {
    return dsi_paths_search(&r->paths, way, &root, 1, r->in_ball, run) == r->ball_size;
}

/* Keeps the nodes within this multiple of the median distance from the centre, inside the ball. */
static void trim(router *r, int way, int32_t centre, double reach, dsi_run *run) {
    const dsi_paths *p = &r->paths;
    dsi_search_ball(r, way, centre, run);
    empty(r);
    for (int32_t k = 0; k < p->reached; k++) {
        if (p->distance[p->order[k]] / reach > p->distance[p->order[p->reached / 2]]) break;
        join(r, p->order[k]);
    }
}

void dsi_choose_ball(router *r, int32_t centre, dsi_run *run) {
    empty(r);
    if (r->in.ball_size == 1) {
        join(r, centre);
        return;
    }
    grow(r, centre, run);
    for (int way = 0; way < r->ways; way++) trim(r, way, centre, FARTHEST, run);
    /* With direction, the second trimming may have cut some ways of the first. */
    for (int way = 0; way < 2 && r->ways == 2; way++) trim(r, way, centre, INFINITY, run);
}
