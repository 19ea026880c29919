/* Loading a cut for moves. A node's cost is its out-degree, less the weight of its arcs to and from
 * side 1. */
#include "refine/bisection.h"

typedef struct {
    dsi_bisection *p;
    dsi_sum vol[DSI_MAX_BLOCKS][2];
    int64_t entries1[DSI_MAX_BLOCKS]; /* The rows of side 1 have so many. */
} loading;

/* Adds up the volumes, and gives each node the cost that it has if no arc of it crosses. */
static void load_block(void *context, dsi_block block, dsi_run *run) {
    loading *l = context;
    const dsi_digraph g = *l->p->g;
    const uint8_t *side = l->p->side;
    double *cost = l->p->cost;
    dsi_sum vol0 = {0, 0};
    dsi_sum vol1 = {0, 0};
    int64_t entries1 = 0;
    for (int32_t i = block.begin; i < block.end; i++) {
        sum_add(&vol0, g.vol[i] * BIT[!side[i]]);
        sum_add(&vol1, g.vol[i] * BIT[side[i]]);
        entries1 += row_length(&g, i) * side[i];
        cost[i] = g.out_degree[i] * BIT[!side[i]] - g.in_degree[i] * BIT[side[i]];
    }
    l->vol[block.index][0] = vol0;
    l->vol[block.index][1] = vol1;
    l->entries1[block.index] = entries1;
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
        entries1 += l.entries1[k];
        for (int s = 0; s < 2; s++) sum_merge(&p->vol_sum[s], l.vol[k][s]);
    }
    for (int s = 0; s < 2; s++) p->vol[s] = sum_value(p->vol_sum[s]);

    uint8_t shorter = 2 * entries1 <= entry_count(p->g);
    load_crossing_arcs(p, shorter, run);
}
