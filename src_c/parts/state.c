/* The weights and volumes of the parts, from scratch. */
#include "parts/state.h"

/* Adds the weights between node i and other parts to its own part's. Returns whether it has a
 * neighbour in another part. Both loops are branch-free on purpose. */
static inline int add_crossing_arcs(const dsi_digraph *g, const int32_t *part, int32_t i,
                                    dsi_part *sums) {
    int32_t own = part[i];
    int32_t differs = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) differs |= part[g->adj[e]] ^ own;
    if (!differs) return 0;

    double out = 0;
    double in = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        double crosses = BIT[part[g->adj[e]] != own];
        out += out_at(g, e) * crosses;
        in += in_at(g, e) * crosses;
    }
    sums->out += out;
    sums->in += in;
    return 1;
}

void dsi_parts_load(dsi_parts *state, const dsi_parts_problem *problem, int32_t *part,
                    uint8_t *on_boundary, dsi_arena *arena) {
    const dsi_digraph *g = &problem->graph;
    *state = (dsi_parts){.problem = problem, .part = part};
    state->n_nodes = TAKE_ZEROED(arena, int32_t, problem->k);
    state->parts = TAKE_ZEROED(arena, dsi_part, problem->k);
    state->connections = TAKE_ZEROED(arena, dsi_connection, problem->k);
    state->touched = TAKE(arena, int32_t, (int64_t)problem->k + 1);
    dsi_sum *volumes = TAKE_ZEROED(arena, dsi_sum, problem->k);
    if (arena->run->status) return;

    for (int32_t i = 0; i < g->n && !tick_row(arena->run, g, i); i++) {
        int32_t own = part[i];
        int is_on_boundary = add_crossing_arcs(g, part, i, &state->parts[own]);
        state->n_nodes[own]++;
        sum_add(&volumes[own], g->vol[i]);
        if (on_boundary) on_boundary[i] = (uint8_t)is_on_boundary;
    }

    double worst = DBL_MIN;
    for (int32_t a = 0; a < problem->k; a++) {
        state->parts[a].vol = sum_value(volumes[a]);
        worst = greater(worst, ratio_of(problem, state->parts[a]));
    }
    state->per_worst = 1 / worst;
}

dsi_score dsi_score_parts(const dsi_parts_problem *problem, int32_t *part, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_parts state;
    dsi_parts_load(&state, problem, part, NULL, &arena);

    dsi_score score = {0, 0};
    for (int32_t a = 0; a < problem->k && !run->status; a++) {
        score.ratio = objective_with(problem, score.ratio, state.parts[a]);
        score.shortfall += state.n_nodes[a] == 0 ? INFINITY : shortfall_of(problem, state.parts[a]);
    }
    dsi_release(&arena);
    return score;
}
