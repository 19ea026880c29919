/* Loading a cut for moves. A node's cost is its out-degree, less the weight of its arcs to and from
 * side 1. */
#include "refine/bisection.h"

typedef struct {
    dsi_bisection *p;
    dsi_side_sizes sizes[DSI_MAX_BLOCKS];
} loading;

/* Adds up the volumes, and gives each node the cost that it has if no arc of it crosses. */
static void load_block(void *context, dsi_block block, dsi_run *run) {
    loading *l = context;
    const dsi_digraph g = *l->p->g;
    const uint8_t *side = l->p->side;
    double *cost = l->p->cost;
    l->sizes[block.index] = dsi_sizes_in_block(&g, side, block);
    for (int32_t i = block.begin; i < block.end; i++)
        cost[i] = g.out_degree[i] * BIT[!side[i]] - g.in_degree[i] * BIT[side[i]];
    (void)run;
}

/* Each crossing entry of the side `from` adds to the cut, and corrects the costs of both its ends.
 */
static void load_crossing_arcs(dsi_bisection *p, uint8_t from, dsi_run *run) {
    const dsi_digraph g = *p->g;
    const uint8_t *side = p->side;
    const void *forward = from ? g.out : g.in;
    double towards = from ? 1 : -1;
    dsi_arena arena = {run, NULL};
    uint8_t *is_border = TAKE(&arena, uint8_t, g.n);
    if (!run->status) dsi_mark_border(&g, side, from, is_border, run);

    double cut = 0;
    for (int32_t i = 0; i < g.n && !run->status; i++) {
        if (!is_border[i]) continue;
        tick_row(run, &g, i);
        double own = 0;
        for (int64_t e = g.ptr[i]; e < g.ptr[i + 1]; e++) {
            double crosses = side[g.adj[e]] ^ from;
            double weight = crosses * towards * both_at(&g, e);
            cut += crosses * weight_at(forward, g.width, e);
            own += weight;
            p->cost[g.adj[e]] -= weight;
        }
        p->cost[i] += own;
    }
    p->cut = cut;
    dsi_release(&arena);
}

void dsi_bisection_load(dsi_bisection *p, dsi_run *run) {
    loading l;
    l.p = p;
    dsi_in_blocks(p->g, load_block, &l, run);
    if (run->status) return;

    int64_t entries1 = 0;
    for (int s = 0; s < 2; s++) p->vol_sum[s] = (dsi_sum){0, 0};
    for (int32_t k = 0; k < dsi_block_count(p->g); k++) {
        entries1 += l.sizes[k].entries1;
        for (int s = 0; s < 2; s++) sum_merge(&p->vol_sum[s], l.sizes[k].vol[s]);
    }
    for (int s = 0; s < 2; s++) p->vol[s] = sum_value(p->vol_sum[s]);

    uint8_t shorter = 2 * entries1 <= entry_count(p->g);
    load_crossing_arcs(p, shorter, run);
}
