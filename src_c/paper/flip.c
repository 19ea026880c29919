/* The exact flip check that ends DSI.
 *
 * A flip may change which direction is lighter or which side is smaller. No subgradient at the
 * current vector sees that, so this tests each flip against the conductance itself. */
#include "paper/paper.h"
#include "refine/bisection.h"

int64_t dsi_flip(const dsi_digraph *g, uint8_t *side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_bisection p = {.g = g, .side = side, .cost = TAKE(&arena, double, g->n)};
    int64_t flips = 0;
    if (!run->status) dsi_bisection_load(&p, run);
    if (run->status) goto done;
    double back = dsi_measure(g, side).leaving[0];
    double now = lesser(p.cut, back) / lesser(p.vol[0], p.vol[1]);
    int32_t holders[2] = {0, 0}; /* It counts nodes with volume, which unlike p.vol is exact. */
    for (int32_t i = 0; i < g->n; i++) holders[side[i]] += g->vol[i] > 0;
    for (int64_t before = -1; flips > before && !tick(run, g->n);) {
        before = flips;
        for (int32_t i = 0; i < g->n; i++) {
            double towards = heading(&p, i), shift = towards * g->vol[i];
            double back_after = back + towards * (p.cost[i] - g->out_degree[i] + g->in_degree[i]);
            double cut = greater(lesser(p.cut + towards * p.cost[i], back_after), 0);
            double vol = lesser(p.vol[0] - shift, p.vol[1] + shift);
            int holds = g->vol[i] > 0;
            if (holders[side[i]] == holds || !(vol > 0 && cut / vol < now * (1 - NOISE))) continue;
            holders[side[i]] -= holds;
            holders[!side[i]] += holds;
            move_node(&p, i);
            back = back_after;
            now = cut / vol;
            flips++;
            if (tick_row(run, g, i)) break;
        }
    }
done:
    dsi_release(&arena);
    return flips;
}
