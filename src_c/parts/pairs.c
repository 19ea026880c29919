/* Flows between two neighbouring parts.
 *
 * For small changes the sum of their two ratios is linear in the weight between them, in their
 * volumes and in their weights to other parts. So the best change in a band is a minimum cut. It is
 * kept only if the objective itself falls. */
#include "flow/network.h"
#include "parts/state.h"

#include <stdlib.h>

enum { LAYERS = 8 };         /* A band holds at most so many times the volume of the boundary. */
enum { NARROWING = 3 };      /* A band whose cut is no gain is narrowed by this factor, */
enum { MAX_NARROWINGS = 2 }; /* at most so often. */

/* A node on the boundary between two parts, of which `low` has the lower number. */
typedef struct {
    int32_t low, high, node;
} contact;

typedef struct {
    dsi_parts state;
    int32_t pair[2]; /* The two parts in hand. */
    int32_t *band, band_size;
    uint8_t *in_band;
    dsi_network network;
    uint8_t *marks; /* The network's roles, and then its cut. Outside the band they are DSI_OUT. */
    int32_t
        *listed; /* The nodes that the cut puts into the first part, and then those that move. */
    dsi_run *run;
} pair_flow;

static int compare_contacts(const void *first, const void *second) {
    const contact *a = first;
    const contact *b = second;
    if (a->low != b->low) return a->low < b->low ? -1 : 1;
    if (a->high != b->high) return a->high < b->high ? -1 : 1;
    if (a->node != b->node) return a->node < b->node ? -1 : 1;
    return 0;
}

/* Which of the two parts in hand holds the node: 0, 1, or -1 for neither. */
static inline int side_of(const pair_flow *flow, int32_t i) {
    int32_t part = flow->state.part[i];
    int side = part == flow->pair[1];
    return part == flow->pair[side] ? side : -1;
}

/* Adds a node of the two parts to the band, if it is free to move and its side has room. */
static void admit(pair_flow *flow, int32_t i, double room[2]) {
    const dsi_parts_problem *problem = flow->state.problem;
    int side = side_of(flow, i);
    double vol = problem->graph.vol[i];
    if (flow->in_band[i] || side < 0 || vol > room[side] || pin_of(problem, i) >= 0) return;
    room[side] -= vol;
    flow->in_band[i] = 1;
    flow->band[flow->band_size++] = i;
}

/* Grows the band from the contacts, breadth first. */
static void grow_band(pair_flow *flow, const contact *contacts, int32_t count, double share) {
    const dsi_digraph *g = &flow->state.problem->graph;
    double boundary_vol = 0; /* On one side. */
    for (int32_t k = 0; k < count; k++) boundary_vol += g->vol[contacts[k].node] / 2;
    double vol[2] = {flow->state.parts[flow->pair[0]].vol, flow->state.parts[flow->pair[1]].vol};
    double wanted = lesser(share * lesser(vol[0], vol[1]), LAYERS * boundary_vol);
    double room[2] = {lesser(wanted, vol[0] / 2), lesser(wanted, vol[1] / 2)};

    flow->band_size = 0;
    for (int32_t k = 0; k < count; k++) admit(flow, contacts[k].node, room);
    for (int32_t k = 0; k < flow->band_size; k++) {
        int32_t i = flow->band[k];
        if (tick_row(flow->run, g, i)) break;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) admit(flow, g->adj[e], room);
    }
}

/* By how much the node would rather be in the first part, in units of weight between the two. */
static double preference(const pair_flow *flow, int32_t i) {
    const dsi_parts_problem *problem = flow->state.problem;
    const dsi_digraph *g = &problem->graph;
    double to_fixed[2] = {0, 0}; /* Its weight to each of the two parts, outside the band. */
    double to_others = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        int side = side_of(flow, g->adj[e]);
        if (side < 0)
            to_others += out_at(g, e);
        else if (!flow->in_band[g->adj[e]])
            to_fixed[side] += out_at(g, e);
    }

    double per_weight[2]; /* What a unit of weight adds to each part's ratio, */
    double cost[2];       /* and what this node's volume and its arcs to other parts add. */
    for (int side = 0; side < 2; side++) {
        dsi_part part = flow->state.parts[flow->pair[side]];
        per_weight[side] = 1 / greater(part.vol, problem->floor);
        cost[side] = per_weight[side] * (to_others - ratio_of(problem, part) * g->vol[i]);
    }
    return to_fixed[0] - to_fixed[1] + (cost[1] - cost[0]) / (per_weight[0] + per_weight[1]);
}

/* Marks the band's nodes that belong in the first part DSI_IN. Returns whether the flow ended. */
static int cut_band(pair_flow *flow) {
    dsi_network *network = &flow->network;
    double typical_cut = flow->state.parts[flow->pair[0]].out;
    dsi_network_load(network, flow->band, flow->band_size, 0, typical_cut);
    for (int32_t k = 0; k < flow->band_size; k++) {
        int32_t i = flow->band[k];
        network->vertex[i].excess = signed_scaled(network, preference(flow, i));
        flow->marks[i] = DSI_FREE;
    }
    dsi_network_revive(network, flow->band, flow->band_size);
    int64_t give_up = flow_deadline(network->used, flow->state.problem->tuning, flow->run);
    if (!dsi_network_solve(network, give_up)) return 0;

    /* The first part gets whatever the remaining excess can reach. */
    int32_t count = 0;
    for (int32_t k = 0; k < flow->band_size; k++) {
        int32_t i = flow->band[k];
        if (network->vertex[i].excess > 0) {
            flow->marks[i] = DSI_IN;
            flow->listed[count++] = i;
        }
    }
    dsi_network_spread(network, DSI_IN, flow->marks, flow->listed, 0, count);
    return !flow->run->status;
}

static dsi_score pair_score(const pair_flow *flow) {
    dsi_score score = {0, 0};
    for (int side = 0; side < 2; side++) {
        dsi_part part = flow->state.parts[flow->pair[side]];
        score.shortfall += shortfall_of(flow->state.problem, part);
        score.ratio += cost_of(&flow->state, part);
    }
    return score;
}

/* Moves each listed node to the other of the two parts. */
static void swap_listed(pair_flow *flow, int32_t count) {
    for (int32_t k = 0; k < count; k++) {
        int32_t i = flow->listed[k];
        gather_connections(&flow->state, i);
        relocate(&flow->state, i, flow->pair[!side_of(flow, i)]);
    }
}

/* Returns 0 if the band's cut was worse and has been undone, so that a narrower band may
 * do better. */
static int improve_pair(pair_flow *flow, const contact *contacts, int32_t count, double share) {
    grow_band(flow, contacts, count, share);
    int is_cut = flow->band_size > 0 && cut_band(flow);

    /* List the nodes that change sides, and clear the band. */
    int32_t n_changed = 0;
    for (int32_t k = 0; k < flow->band_size; k++) {
        int32_t i = flow->band[k];
        int new_side = flow->marks[i] == DSI_IN ? 0 : 1;
        if (is_cut && new_side != side_of(flow, i)) flow->listed[n_changed++] = i;
        flow->in_band[i] = 0;
        flow->marks[i] = DSI_OUT;
        flow->network.label[i] = FIXED;
    }

    dsi_score before = pair_score(flow);
    swap_listed(flow, n_changed);
    const int32_t *n_nodes = flow->state.n_nodes;
    int has_empty_part = n_nodes[flow->pair[0]] == 0 || n_nodes[flow->pair[1]] == 0;
    if (has_empty_part || is_better(before, pair_score(flow))) {
        swap_listed(flow, n_changed);
        return 0;
    }
    return 1;
}

/* The other part to which the node in hand has most weight, or its own if it touches none. */
static int32_t closest_part(const dsi_parts *state) {
    int32_t closest = state->touched[state->n_touched - 1];
    for (int32_t k = 1; k < state->n_touched; k++) {
        int32_t other = state->touched[k];
        if (state->connections[other].to > state->connections[closest].to) closest = other;
    }
    return closest;
}

/* Lists each boundary node with its closest other part, sorted by pair. Returns their number. */
static int32_t list_contacts(dsi_parts *state, const uint8_t *on_boundary, contact *contacts,
                             dsi_run *run) {
    const dsi_digraph *g = &state->problem->graph;
    int32_t count = 0;
    for (int32_t i = 0; i < g->n && !run->status; i++) {
        if (!on_boundary[i] || tick_row(run, g, i)) continue;
        gather_connections(state, i);
        int32_t own = state->part[i];
        int32_t other = closest_part(state);
        if (own < other) contacts[count++] = (contact){own, other, i};
        if (other < own) contacts[count++] = (contact){other, own, i};
    }
    if (!run->status) qsort(contacts, (size_t)count, sizeof *contacts, compare_contacts);
    return count;
}

void dsi_flow_between_parts(const dsi_parts_problem *problem, int32_t *part, double share,
                            dsi_run *run) {
    const dsi_digraph *g = &problem->graph;
    dsi_arena arena = {run, NULL};
    pair_flow flow = {.run = run};
    flow.band = TAKE(&arena, int32_t, g->n);
    flow.listed = TAKE(&arena, int32_t, g->n);
    flow.in_band = TAKE_ZEROED(&arena, uint8_t, g->n);
    flow.marks = TAKE_ZEROED(&arena, uint8_t, g->n);
    flow.network = dsi_network_new(g, flow.marks, &arena);
    uint8_t *on_boundary = TAKE(&arena, uint8_t, g->n);
    contact *contacts = TAKE(&arena, contact, g->n);
    if (!run->status) dsi_parts_load(&flow.state, problem, part, on_boundary, &arena);
    if (run->status) goto done;

    int32_t count = list_contacts(&flow.state, on_boundary, contacts, run);
    int64_t give_up = flow_deadline(graph_size(g), problem->tuning, run);
    int32_t end = 0;
    while (end < count && run->work < give_up && !run->status) {
        /* The contacts of the next pair run from `begin` to `end`. */
        int32_t begin = end;
        flow.pair[0] = contacts[begin].low;
        flow.pair[1] = contacts[begin].high;
        while (end < count && contacts[end].low == flow.pair[0] &&
               contacts[end].high == flow.pair[1])
            end++;

        double band_share = share;
        for (int narrowings = 0; narrowings <= MAX_NARROWINGS; narrowings++) {
            if (improve_pair(&flow, contacts + begin, end - begin, band_share)) break;
            band_share /= NARROWING;
        }
    }
done:
    dsi_release(&arena);
}
