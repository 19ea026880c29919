/* One step of a routing: all demands, to a few roots and back.
 *
 * It gathers them at the rim of a ball, and takes them from there to several roots inside it. That
 * is as good as so many roots, for little more than the price of one. A ball may be one node. */
#include "proof/router.h"

enum { ROOT_CANDIDATES = 3, NODES_A_ROOT = 4 };

/* The maximum flow starts with the rim this full. Whenever it is stuck, or has worked for so many
 * passes, every arc gets more room. */
static const double RIM_FILL = 0.7, WIDENING = 2;
enum { FLOW_PASSES = 12, WIDENINGS = 4 };

static const double CROWDING = 0.0005; /* Used arcs lengthen, which keeps the ways apart. */

/* How freely flow passes in and out of a node at the present lengths. */
static double openness(const router *r, int32_t i) {
    double sum[2] = {0, 0};
    for (int64_t e = r->g->ptr[i]; e < r->g->ptr[i + 1]; e++)
        for (int way = 0; way < 2; way++) sum[way] += 1 / r->paths.length[way][e];
    return lesser(sum[0], sum[1]);
}

int32_t dsi_open_node(const router *r, const int32_t *nodes, int32_t count, int candidates,
                      dsi_run *run) {
    const dsi_digraph *g = r->g;
    int32_t chosen = 0;
    double best = -1;
    for (int k = 0; k < candidates; k++) {
        int32_t i = nodes ? nodes[random_below(run, count)] : random_below(run, g->n);
        /* A random neighbour tends to have a high degree, but may lie outside a ball. */
        if (k % 2 && nodes != r->ball && row_length(g, i))
            i = g->adj[g->ptr[i] + random_below(run, (int32_t)row_length(g, i))];
        double open = openness(r, i);
        if (open > best) chosen = i, best = open;
        tick_row(run, g, i);
    }
    return chosen;
}

/* Shortest paths to a ball merge into a few streams. A maximum flow does not: it is held to
 * the arcs' room, scaled so that the ball's rim takes the demand with ease. What it cannot deliver
 * stays in `carried`. */
static void spread_to_rim(router *r, int way, dsi_run *run) {
    const dsi_digraph *g = r->g;
    double *carried = r->paths.carried, rim = 0, total = 0;
    for (int32_t i = 0; i < g->n; i++) total += carried[i];
    for (int32_t k = 0; k < r->ball_size; k++)
        for (int64_t e = g->ptr[r->ball[k]]; e < g->ptr[r->ball[k] + 1]; e++)
            if (!r->in_ball[g->adj[e]])
                rim += room_of(r, way == INWARDS ? reverse_of(&r->paths, e) : e);
    double stretch = total / (RIM_FILL * rim);
    if (!(stretch < INFINITY)) return;
    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            r->room[OUTWARDS][e] = greater(stretch * room_of(r, e), 0);
            if (r->ways == 2) r->room[INWARDS][reverse_of(&r->paths, e)] = r->room[OUTWARDS][e];
        }
    }
    dsi_flow *f = &r->flow;
    f->g.out = r->room[!way];
    f->g.in = r->room[way];
    f->g.width = sizeof(double);
    f->give_up = run->work + FLOW_PASSES * graph_size(g);
    if (run->status || !dsi_flow_supply(f, 1, carried, r->in_ball, run)) return;
    for (int k = 0; k < WIDENINGS && dsi_flow_solve(f, run) > 0 && !run->status; k++) {
        for (int w = 0; w < r->ways; w++)
            for (int64_t e = 0; e < g->ptr[g->n]; e++) r->room[w][e] *= WIDENING;
        f->give_up = run->work + FLOW_PASSES * graph_size(g);
    }
    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        carried[i] = held_by(f, i, r->in_ball[i]) + (r->in_ball[i] ? carried[i] : 0);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            double amount = greater((double)f->flow[e], 0) / f->scale;
            if (amount == 0) continue;
            add_flow(&r->paths, way, r->far, e, amount);
            r->cost += amount * r->paths.length[!way][e];
        }
    }
}

/* Leaves out what the unreached nodes carry, and what the farthest do, for as long as that costs
 * the bound less than their paths would. Returns how much it is. */
static double drop_farthest(router *r) {
    dsi_paths *p = &r->paths;
    double dropped = 0, least = r->in.least;
    for (int32_t i = 0; i < r->g->n; i++) {
        if (p->distance[i] < INFINITY) {
            r->cost += p->carried[i] * p->distance[i];
        } else {
            dropped += p->carried[i];
            p->carried[i] = 0;
        }
    }
    for (int32_t k = p->reached - 1; k >= p->sources; k--) {
        int32_t i = p->order[k];
        int is_free = dropped + p->carried[i] <= r->dropped; /* The other way has paid for it. */
        if (!is_free && p->distance[i] * (least - dropped) <= r->cost) break;
        if (dropped + p->carried[i] > MAX_DROPPED * least) break;
        dropped += p->carried[i];
        r->cost -= p->carried[i] * p->distance[i];
        p->carried[i] = 0;
    }
    return dropped;
}

static int is_all_in_ball(const router *r) {
    for (int32_t i = 0; i < r->g->n; i++)
        if (r->paths.carried[i] != 0 && !r->in_ball[i]) return 0;
    return 1;
}

static int route_to_rim(router *r, int way, dsi_run *run) {
    dsi_paths *p = &r->paths;
    int is_whole = 1;
    memcpy(p->carried, way == INWARDS ? r->in.sends : r->in.receives,
           (size_t)r->g->n * sizeof *p->carried);
    r->cost = 0;
    if (r->ball_size > 1) spread_to_rim(r, way, run);
    if (!is_all_in_ball(r)) {
        dsi_paths_search(p, way, r->ball, r->ball_size, NULL, run);
        if (run->status) return 0;
        r->dropped = greater(r->dropped, drop_farthest(r));
        is_whole = dsi_paths_gather(p, way, r->far, 0, run);
    }
    for (int32_t k = 0; k < r->ball_size; k++) {
        r->arrived[way][k] = p->carried[r->ball[k]];
        p->carried[r->ball[k]] = 0;
    }
    return is_whole && r->dropped <= MAX_DROPPED * r->in.least;
}

static int route_from_rim(router *r, int32_t root, int way, dsi_run *run) {
    dsi_paths *p = &r->paths;
    if (!dsi_search_ball(r, way, root, run)) return 0;
    double total = 0, degrees = 0;
    for (int32_t k = 0; k < r->ball_size; k++) {
        total += p->carried[r->ball[k]] = r->arrived[way][k];
        degrees += r->g->out_degree[r->ball[k]];
    }
    int is_whole = dsi_paths_gather(p, way, r->near, CROWDING * degrees / total, run);
    p->carried[root] = 0;
    return is_whole;
}

int dsi_route_step(router *r, dsi_run *run) {
    int64_t begin = run->work;
    if (r->centre < 0) r->centre = dsi_open_node(r, NULL, 0, r->in.candidates, run);
    dsi_choose_ball(r, r->centre, run);
    r->dropped = 0;
    r->roots = 0;
    int first = r->ways == 2 && random_below(run, 2), is_whole = !run->status;
    for (int k = 0; k < r->ways && is_whole; k++) is_whole = route_to_rim(r, first ^ k, run);
    /* The nearer half of a search holds few pockets. */
    const int32_t *nearer = is_whole && r->ball_size == 1 ? r->paths.order : NULL;
    r->centre = dsi_open_node(r, nearer, (r->paths.reached + 1) / 2, r->in.candidates, run);
    int64_t end = run->work + (run->work - begin); /* The roots get as much work as the rim did. */
    for (; r->ball_size > 1 && r->roots * NODES_A_ROOT < r->ball_size && is_whole; r->roots++) {
        if (r->roots && run->work > end) break;
        /* A root in the outer half may have only one arc into the ball. */
        int32_t root = dsi_open_node(r, r->ball, r->ball_size / 2, ROOT_CANDIDATES, run);
        for (int way = 0; way < r->ways && is_whole; way++)
            is_whole = route_from_rim(r, root, way, run);
    }
    return is_whole;
}
