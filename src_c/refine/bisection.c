/* Loading a cut for moves. A node's cost is its out-degree, less the weight of its arcs to and from
 * side 1. */
#include "refine/bisection.h"

/* The nodes of the side with fewer entries that have a neighbour on the other side. */
typedef struct {
    const dsi_bisection *p;
    uint8_t shorter;
    uint8_t *is_on_border;
} border;

static void find_border(void *context, dsi_block block, dsi_run *run) {
    const border b = *(border *)context;
    const dsi_digraph *g = b.p->g;
    const uint8_t *side = b.p->side;
    for (int32_t i = block.begin; i < block.end; i++) {
        if (side[i] != b.shorter) continue;
        if (tick_row(run, g, i)) return;
        int crossing = 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) crossing |= side[g->adj[e]] ^ b.shorter;
        b.is_on_border[i] = (uint8_t)crossing;
    }
}

void dsi_bisection_load(dsi_bisection *p, dsi_run *run) {
    const dsi_digraph *g = p->g;
    const uint8_t *side = p->side;
    double *cost = p->cost, cut = 0;
    dsi_sum vol0 = {0, 0}, vol1 = {0, 0};
    int64_t entries = 0;
    for (int32_t i = 0; i < g->n; i++) {
        sum_add(&vol0, g->vol[i] * BIT[!side[i]]);
        sum_add(&vol1, g->vol[i] * BIT[side[i]]);
        entries += row_length(g, i) * side[i];
        cost[i] = side[i] ? -g->in_degree[i] : g->out_degree[i];
    }
    /* Those are the costs of inner nodes; each crossing entry corrects both of its ends. */
    uint8_t shorter = 2 * entries <= g->ptr[g->n];
    const void *forward = shorter ? g->out : g->in;
    double towards = shorter ? 1 : -1;
    dsi_arena arena = {run, NULL};
    border b = {p, shorter, TAKE_ZEROED(&arena, uint8_t, g->n)};
    if (!run->status) dsi_in_blocks(g, find_border, &b, run);
    for (int32_t i = 0; i < g->n && !run->status; i++) {
        if (!b.is_on_border[i]) continue;
        tick_row(run, g, i);
        double own = 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            double crosses = side[g->adj[e]] ^ shorter;
            double weight = crosses * towards * both_at(g, e);
            cut += crosses * weight_at(forward, g->width, e);
            own += weight;
            cost[g->adj[e]] -= weight;
        }
        cost[i] += own;
    }
    dsi_release(&arena);
    p->cut = cut;
    p->vol_sum[0] = vol0;
    p->vol_sum[1] = vol1;
    for (int s = 0; s < 2; s++) p->vol[s] = sum_value(p->vol_sum[s]);
}
