/* One iteration of a routing with a ball: all demands, to a few roots and back.
 *
 * It gathers them at the rim of a ball, and takes them from there to several roots inside it. That
 * is as good as so many roots, for little more than the price of one. A ball may be one node. */
#include "proof/router.h"

enum { ROOT_CANDIDATES = 3 }; /* A root is the most open of so many nodes of the ball. */
enum { NODES_PER_ROOT = 4 };  /* A ball gets at most one root for so many of its nodes. */

/* The maximum flow starts with capacities that the demand would fill by this share at the rim. */
static const double RIM_FILL = 0.7;
/* When it is stuck, or has worked for FLOW_PASSES, they all grow by this factor. */
static const double WIDENING = 2;
enum { FLOW_PASSES = 12 };
enum { MAX_FLOWS = 4 };

/* Inside the ball, used arcs lengthen at this rate, which keeps the roots' paths apart. */
static const double CROWDING = 0.0005;

/* ---- Choosing centres and roots ---- */

/* How freely flow passes in and out of a node at the present lengths. */
static double openness(const dsi_router *router, int32_t i) {
    const dsi_digraph *g = router->graph;
    double inwards = 0;
    double outwards = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        inwards += 1 / router->paths.length[INWARDS][e];
        outwards += 1 / router->paths.length[OUTWARDS][e];
    }
    return lesser(inwards, outwards);
}

int32_t dsi_most_open_node(const dsi_router *router, const int32_t *nodes, int32_t count,
                           int candidates, dsi_run *run) {
    const dsi_digraph *g = router->graph;
    /* A random neighbour tends to have a high degree, but it may lie outside the ball. */
    int may_take_neighbour = nodes != router->ball;
    int32_t chosen = 0;
    double best = -1;
    for (int k = 0; k < candidates; k++) {
        int32_t i = nodes ? nodes[random_below(run, count)] : random_below(run, g->n);
        if (k % 2 == 1 && may_take_neighbour && row_length(g, i) > 0)
            i = g->adj[g->ptr[i] + random_below(run, (int32_t)row_length(g, i))];

        double open = openness(router, i);
        if (open > best) {
            chosen = i;
            best = open;
        }
        tick_row(run, g, i);
    }
    return chosen;
}

/* ---- Between the nodes and the ball ---- */

/* The room on the arcs by which a flow of this way enters or leaves the ball. */
static double room_at_rim(const dsi_router *router, int way) {
    const dsi_digraph *g = router->graph;
    double room = 0;
    for (int32_t k = 0; k < router->ball_size; k++) {
        int32_t i = router->ball[k];
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            if (router->in_ball[g->adj[e]]) continue;
            room += room_of(router, way == INWARDS ? reverse_of(&router->paths, e) : e);
        }
    }
    return room;
}

/* Gives the maximum flow each arc's room times `scale`. The flow always runs towards the ball, so
 * for the way outwards it gets the reversed arcs. For an entry e, capacity[OUTWARDS][e] is for its
 * arc and capacity[INWARDS][e] for the reverse. In an undirected graph the two are one array. */
static void set_capacities(dsi_router *router, int way, double scale, dsi_run *run) {
    const dsi_digraph *g = router->graph;
    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            double capacity = greater(scale * room_of(router, e), 0);
            router->capacity[OUTWARDS][e] = capacity;
            if (router->ways == 2)
                router->capacity[INWARDS][reverse_of(&router->paths, e)] = capacity;
        }
    }
    dsi_digraph *network = &router->max_flow.graph;
    network->out = router->capacity[!way];
    network->in = router->capacity[way];
    network->width = sizeof(double);
}

static void widen_capacities(dsi_router *router) {
    int64_t m = entry_count(router->graph);
    for (int way = 0; way < router->ways; way++)
        for (int64_t e = 0; e < m; e++) router->capacity[way][e] *= WIDENING;
}

/* Adds the maximum flow to the shared flow, and moves `carried` to where it has left the demand. */
static void apply_max_flow(dsi_router *router, int way, dsi_run *run) {
    const dsi_digraph *g = router->graph;
    const dsi_flow *flow = &router->max_flow;
    dsi_paths *paths = &router->paths;
    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        if (router->in_ball[i])
            paths->carried[i] += held_by(flow, i, 1);
        else
            paths->carried[i] = held_by(flow, i, 0);

        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            double amount = greater((double)flow->flow[e], 0) / flow->scale;
            if (amount == 0) continue;
            add_flow(paths, way, router->shared_flow, e, amount);
            router->cost += amount * paths->length[!way][e];
        }
    }
}

/* Takes the demands to the ball by a maximum flow. Shortest paths would merge into a few streams.
 * This flow does not, since it is held to the arcs' room, scaled so that the rim takes the demand
 * with ease. What it cannot deliver stays in `carried`. */
static void flow_to_rim(dsi_router *router, int way, dsi_run *run) {
    const dsi_digraph *g = router->graph;
    const double *carried = router->paths.carried;
    dsi_flow *flow = &router->max_flow;

    double total = 0;
    for (int32_t i = 0; i < g->n; i++) total += carried[i];
    double scale = total / (RIM_FILL * room_at_rim(router, way));
    if (!(scale < INFINITY)) return;
    set_capacities(router, way, scale, run);

    flow->give_up = run->work + FLOW_PASSES * graph_size(g);
    if (run->status || !dsi_flow_supply(flow, 1, carried, router->in_ball, run)) return;
    for (int k = 0; k < MAX_FLOWS; k++) {
        int64_t unrouted = dsi_flow_solve(flow, run);
        if (unrouted <= 0 || run->status) break;
        widen_capacities(router);
        flow->give_up = run->work + FLOW_PASSES * graph_size(g);
    }
    apply_max_flow(router, way, run);
}

/* Leaves out the demand of the nodes that the search did not reach. It also leaves out that of the
 * farthest nodes, while this costs the bound less than their paths would (docs/proofs.md, "Under a
 * balance"). Returns the total. */
static double drop_farthest(dsi_router *router) {
    dsi_paths *paths = &router->paths;
    double *carried = paths->carried;
    double least = router->routing.least;

    double dropped = 0;
    for (int32_t i = 0; i < router->graph->n; i++) {
        if (paths->distance[i] < INFINITY) {
            router->cost += carried[i] * paths->distance[i];
        } else {
            dropped += carried[i];
            carried[i] = 0;
        }
    }

    for (int32_t k = paths->n_reached - 1; k >= paths->n_sources; k--) {
        int32_t i = paths->order[k];
        /* Only the way that leaves out more counts, so up to the other way's amount is free. */
        int is_free = dropped + carried[i] <= router->dropped;
        /* `least` is the demand of the smallest side, and what counts is cost / (least - dropped).
         * Leaving a node out lowers that only if its distance is above it. */
        int is_cheap_to_route = paths->distance[i] * (least - dropped) <= router->cost;
        if (!is_free && is_cheap_to_route) break;
        if (dropped + carried[i] > MAX_DROPPED * least) break;
        dropped += carried[i];
        router->cost -= carried[i] * paths->distance[i];
        carried[i] = 0;
    }
    return dropped;
}

static int is_all_in_ball(const dsi_router *router) {
    for (int32_t i = 0; i < router->graph->n; i++)
        if (router->paths.carried[i] != 0 && !router->in_ball[i]) return 0;
    return 1;
}

/* Gathers one way's demands in `arrived`: by a maximum flow, and what that leaves by shortest
 * paths. Returns whether it routed all that it must. */
static int route_to_rim(dsi_router *router, int way, dsi_run *run) {
    dsi_paths *paths = &router->paths;
    memcpy(paths->carried, demands_of(router, way), (size_t)router->graph->n * sizeof(double));
    router->cost = 0;
    if (router->ball_size > 1) flow_to_rim(router, way, run);

    int is_complete = 1;
    if (!is_all_in_ball(router)) {
        dsi_paths_search(paths, way, router->ball, router->ball_size, NULL, run);
        if (run->status) return 0;
        double dropped = drop_farthest(router);
        router->dropped = greater(router->dropped, dropped);
        is_complete = dsi_paths_gather(paths, way, router->shared_flow, 0, run);
    }

    for (int32_t k = 0; k < router->ball_size; k++) {
        int32_t i = router->ball[k];
        router->arrived[way][k] = paths->carried[i];
        paths->carried[i] = 0;
    }
    return is_complete && router->dropped <= MAX_DROPPED * router->routing.least;
}

/* ---- Inside the ball ---- */

/* Takes what has arrived in the ball on to one root. Returns whether it could. */
static int route_to_root(dsi_router *router, int32_t root, int way, dsi_run *run) {
    dsi_paths *paths = &router->paths;
    if (!dsi_search_ball(router, way, root, run)) return 0;

    double total = 0;
    double degrees = 0;
    for (int32_t k = 0; k < router->ball_size; k++) {
        int32_t i = router->ball[k];
        paths->carried[i] = router->arrived[way][k];
        total += paths->carried[i];
        degrees += router->graph->out_degree[i];
    }
    double crowding = CROWDING * degrees / total;
    int is_complete = dsi_paths_gather(paths, way, router->root_flows, crowding, run);
    paths->carried[root] = 0;
    return is_complete;
}

/* Adds one root, and then more until the ball has enough or run->work passes `give_up`. Returns
 * whether each has both of its flows. */
static int route_to_roots(dsi_router *router, int64_t give_up, dsi_run *run) {
    /* A root in the outer half may have only one arc into the ball. */
    int32_t inner_half = router->ball_size / 2;
    do {
        int32_t root = dsi_most_open_node(router, router->ball, inner_half, ROOT_CANDIDATES, run);
        router->n_roots++;
        for (int way = 0; way < router->ways; way++)
            if (!route_to_root(router, root, way, run)) return 0;
    } while (router->n_roots * NODES_PER_ROOT < router->ball_size && run->work <= give_up);
    return 1;
}

int dsi_route_ball(dsi_router *router, dsi_run *run) {
    int64_t start = run->work;
    int candidates = router->routing.candidates;
    if (router->centre < 0) router->centre = dsi_most_open_node(router, NULL, 0, candidates, run);
    dsi_choose_ball(router, router->centre, run);
    router->dropped = 0;
    router->n_roots = 0;

    int first_way = router->ways == 2 ? random_below(run, 2) : INWARDS;
    int is_complete = !run->status && route_to_rim(router, first_way, run);
    if (is_complete && router->ways == 2) is_complete = route_to_rim(router, !first_way, run);

    /* After a single root, the next centre comes from the nearer half of its search, which holds
     * few pockets. Otherwise it comes from anywhere. */
    const int32_t *nearest = is_complete && router->ball_size == 1 ? router->paths.order : NULL;
    int32_t nearer_half = (router->paths.n_reached + 1) / 2;
    router->centre = dsi_most_open_node(router, nearest, nearer_half, candidates, run);

    if (!is_complete || router->ball_size <= 1) return is_complete;
    int64_t work_so_far = run->work - start; /* The roots get as much again. */
    return route_to_roots(router, run->work + work_so_far, run);
}
