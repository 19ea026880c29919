/* The exact flip check that ends DSI.
 *
 * A flip may change which direction is lighter or which side is smaller. No subgradient at the
 * current vector sees that, so this tests each flip against the conductance itself. */
#include "paper/paper.h"
#include "refine/bisection.h"

int64_t dsi_flip(const dsi_digraph *g, uint8_t *side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_bisection state = {.g = g, .side = side, .cost = TAKE(&arena, double, g->n)};
    int64_t flips = 0;
    if (!run->status) dsi_bisection_load(&state, run);
    if (run->status) goto done;

    /* The state has the weight from side 1 to side 0, and `back` is the weight the other way. */
    double back = dsi_measure(g, side).leaving[0];
    double ratio = lesser(state.cut, back) / lesser(state.vol[0], state.vol[1]);

    /* A running sum cannot tell when a side has no volume left, but a count can. */
    int32_t nodes_with_volume[2] = {0, 0};
    for (int32_t i = 0; i < g->n; i++)
        if (g->vol[i] > 0) nodes_with_volume[side[i]]++;

    int64_t flips_before = -1;
    while (flips > flips_before && !tick(run, g->n)) {
        flips_before = flips;
        for (int32_t i = 0; i < g->n; i++) {
            int own_count = g->vol[i] > 0 ? 1 : 0;
            if (nodes_with_volume[side[i]] == own_count) continue;

            double towards = heading(&state, i);
            double vol_change = towards * g->vol[i];
            double new_back = back + towards * (state.cost[i] - g->out_degree[i] + g->in_degree[i]);
            double new_cut = greater(lesser(state.cut + towards * state.cost[i], new_back), 0);
            double new_vol = lesser(state.vol[0] - vol_change, state.vol[1] + vol_change);
            if (!(new_vol > 0 && new_cut / new_vol < ratio * (1 - NOISE))) continue;

            nodes_with_volume[side[i]] -= own_count;
            nodes_with_volume[!side[i]] += own_count;
            move_node(&state, i);
            back = new_back;
            ratio = new_cut / new_vol;
            flips++;
            if (tick_row(run, g, i)) break;
        }
    }
done:
    dsi_release(&arena);
    return flips;
}
