/* The ball of a routing's iteration: nodes around a centre, with many open arcs among them.
 *
 * The roots share the arcs inside it, so a ball is worth as much as its thinnest cut. The nearest
 * nodes would not do: in many dimensions they form a tree, whose paths all cross the centre. */
#include "proof/router.h"

/* A tie to the k-th node of the ball counts k to this power. */
static const double AGEING = -0.3;
/* Ties both ways count extra, by this multiple of their geometric mean. */
static const double MUTUAL_BONUS = 8;
/* A node beyond this times the median distance hangs on by light arcs, which it would overload. */
static const double FARTHEST = 2;
enum { ENTRY_WORK = 4 }; /* Growing counts this much work for an entry. */

static void add_to_ball(dsi_router *router, int32_t i) {
    router->ball[router->ball_size++] = i;
    router->in_ball[i] = 1;
}

static void clear_ball(dsi_router *router) {
    for (int32_t k = 0; k < router->ball_size; k++) router->in_ball[router->ball[k]] = 0;
    router->ball_size = 0;
}

/* Adds the node with the strongest ties to the ball, again and again. Left alone, that creeps
 * towards the densest part of the graph, and in a mesh it makes strings. Ageing keeps it round.
 *
 * It borrows the heap of the shortest paths. A distance of 0 marks the nodes that it has seen. */
static void grow(dsi_router *router, int32_t centre, dsi_run *run) {
    const dsi_digraph *g = router->graph;
    dsi_paths *paths = &router->paths;
    double *ties_in = router->ties[INWARDS];
    double *ties_out = router->ties[OUTWARDS];

    dsi_paths_clear(paths);
    paths->distance[centre] = 0;
    heap_push(&paths->heap, centre, 0);
    while (paths->heap.size && router->ball_size < router->routing.ball_size && !run->status) {
        int32_t i = heap_pop(&paths->heap);
        paths->order[paths->n_reached++] = i;
        add_to_ball(router, i);

        double share = pow(router->ball_size, AGEING);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            if (router->in_ball[j]) continue;
            if (paths->distance[j] == INFINITY) {
                paths->distance[j] = 0;
                ties_in[j] = 0;
                ties_out[j] = 0;
                heap_push(&paths->heap, j, 0);
            }
            ties_in[j] += share / paths->length[INWARDS][e];
            ties_out[j] += share / paths->length[OUTWARDS][e];
            double mutual = sqrt(ties_in[j] * ties_out[j]);
            heap_lower(&paths->heap, j, -(ties_in[j] + ties_out[j] + MUTUAL_BONUS * mutual));
        }
        tick(run, ENTRY_WORK * row_length(g, i) + 1);
    }
}

int dsi_search_ball(dsi_router *router, int way, int32_t root, dsi_run *run) {
    int32_t reached = dsi_paths_search(&router->paths, way, &root, 1, router->in_ball, run);
    return reached == router->ball_size;
}

/* Keeps the nodes whose distance from the centre, inside the ball, is within this multiple of the
 * median. They end in the order of that distance. */
static void trim(dsi_router *router, int way, int32_t centre, double multiple, dsi_run *run) {
    const dsi_paths *paths = &router->paths;
    dsi_search_ball(router, way, centre, run);
    clear_ball(router);
    if (paths->n_reached == 0) return; /* The run was stopped. */

    double median = paths->distance[paths->order[paths->n_reached / 2]];
    for (int32_t k = 0; k < paths->n_reached; k++) {
        int32_t i = paths->order[k];
        if (paths->distance[i] / multiple > median) break;
        add_to_ball(router, i);
    }
}

void dsi_choose_ball(dsi_router *router, int32_t centre, dsi_run *run) {
    clear_ball(router);
    if (router->routing.ball_size == 1) {
        add_to_ball(router, centre);
        return;
    }
    grow(router, centre, run);
    for (int way = 0; way < router->ways; way++) trim(router, way, centre, FARTHEST, run);

    /* Trimming for the second way may have cut some paths of the first. */
    if (router->ways == 2) {
        trim(router, INWARDS, centre, INFINITY, run);
        trim(router, OUTWARDS, centre, INFINITY, run);
    }
}
