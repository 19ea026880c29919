/* A partition that knows each part's weights and volume, and what moving a node would cost. */
#pragma once

#include "parts/parts.h"

/* A move seldom changes the largest conductance. So moves go by a sum of the conductances to this
 * power, in which every high one counts. */
enum { SQUARINGS = 4 };
enum { POWER = 1 << SQUARINGS };

/* The weight that leaves a part, the weight that enters it, and its volume. */
typedef struct {
    double out, in, vol;
} dsi_part;

/* The weights from a node to a part, and back. */
typedef struct {
    double to, from;
} dsi_connection;

typedef struct {
    const dsi_parts_problem *problem;
    int32_t *part;    /* By node. */
    dsi_part *parts;  /* By part. */
    int32_t *n_nodes; /* By part. */
    double per_worst; /* 1 over the largest ratio at the time of loading. */

    /* gather_connections fills these in for one node, "the node in hand". */
    dsi_connection *connections; /* By part. */
    int32_t *touched, n_touched; /* Its own part, and then the others that it is connected to. */
} dsi_parts;

/* Takes its memory from the arena. Marks the nodes `on_boundary`, unless that is NULL. O(m). */
void dsi_parts_load(dsi_parts *state, const dsi_parts_problem *problem, int32_t *part,
                    uint8_t *on_boundary, dsi_arena *arena);

/* The score with its shortfall, which is infinite if a part is empty. It is measured from scratch,
 * so without the errors that running sums gather. O(m). */
dsi_score dsi_score_parts(const dsi_parts_problem *problem, int32_t *part, dsi_run *run);

/* ---- The objective ---- */

/* The volume by which a part exceeds its ceiling. */
static inline double excess_of(const dsi_parts_problem *problem, dsi_part part) {
    return greater(part.vol - problem->ceiling, 0);
}

/* The volume by which a part misses its floor or its ceiling. */
static inline double shortfall_of(const dsi_parts_problem *problem, dsi_part part) {
    return greater(problem->floor - part.vol, 0) + excess_of(problem, part);
}

/* A part's lesser weight over its volume. One that misses its floor or ceiling is taken to have
 * that volume, and pays the price for the difference. */
static inline double ratio_of(const dsi_parts_problem *problem, dsi_part part) {
    double weight = greater(lesser(part.out, part.in), 0);
    double price = problem->shortfall_price;
    if (part.vol > problem->ceiling)
        return (weight + price * excess_of(problem, part)) / problem->ceiling;
    return (weight + price * shortfall_of(problem, part)) / greater(part.vol, problem->floor);
}

/* The objective of some parts and one more, given that of the ones before. */
static inline double objective_with(const dsi_parts_problem *problem, double before,
                                    dsi_part part) {
    double ratio = ratio_of(problem, part);
    return problem->by_conductance ? greater(before, ratio) : before + ratio;
}

/* A part's term in the sum that moves minimise. */
static inline double cost_of(const dsi_parts *state, dsi_part part) {
    double ratio = ratio_of(state->problem, part);
    if (!state->problem->by_conductance) return ratio;
    ratio *= state->per_worst;
    for (int k = 0; k < SQUARINGS; k++) ratio *= ratio;
    return ratio;
}

/* ---- Moving a node ---- */

/* Two parts as one, given the weight between them in both directions. */
static inline dsi_part united(dsi_part a, dsi_part b, double between) {
    return (dsi_part){a.out + b.out - between, a.in + b.in - between, a.vol + b.vol};
}

static inline dsi_part node_as_part(const dsi_digraph *g, int32_t i) {
    return (dsi_part){g->out_degree[i], g->in_degree[i], g->vol[i]};
}

/* Makes i the node in hand. O(its row). */
static inline void gather_connections(dsi_parts *state, int32_t i) {
    const dsi_digraph *g = &state->problem->graph;
    for (int32_t k = 0; k < state->n_touched; k++)
        state->connections[state->touched[k]] = (dsi_connection){0, 0};

    int32_t own = state->part[i];
    int32_t count = 1;
    state->touched[0] = own;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        /* Branch-free on purpose: every part is written, and kept only if it is new. */
        int32_t other = state->part[g->adj[e]];
        dsi_connection *connection = &state->connections[other];
        state->touched[count] = other;
        count += (connection->to + connection->from == 0) & (other != own);
        connection->to += out_at(g, e);
        connection->from += in_at(g, e);
    }
    state->n_touched = count;
}

/* The weight between the node in hand and a part, in both directions. */
static inline double weight_with(const dsi_parts *state, int32_t part) {
    return state->connections[part].to + state->connections[part].from;
}

/* What another part would be with i, the node in hand. */
static inline dsi_part with_node(const dsi_parts *state, int32_t i, int32_t other) {
    dsi_part node = node_as_part(&state->problem->graph, i);
    return united(state->parts[other], node, weight_with(state, other));
}

/* What its own part would be without i, the node in hand. */
static inline dsi_part without_node(const dsi_parts *state, int32_t i) {
    dsi_part own = state->parts[state->part[i]];
    dsi_part node = node_as_part(&state->problem->graph, i);
    double between = weight_with(state, state->part[i]);
    return (dsi_part){own.out - node.out + between, own.in - node.in + between, own.vol - node.vol};
}

/* Moves i, the node in hand, to another part. */
static inline void relocate(dsi_parts *state, int32_t i, int32_t other) {
    int32_t own = state->part[i];
    state->parts[own] = without_node(state, i);
    state->parts[other] = with_node(state, i, other);
    state->n_nodes[own]--;
    state->n_nodes[other]++;
    state->part[i] = other;
}
