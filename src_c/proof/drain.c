/* Draining the demands of a graph into some of its nodes (docs/proofs.md, "The core"). */
#include "proof/exact_flow.h"
#include "proof/proof.h"

void dsi_drain(const dsi_digraph *g, double rate, const double *amount, const uint8_t *is_sink,
               double *taken, uint8_t *stuck, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_flow flow;
    dsi_flow_open(&flow, g, &arena);

    /* If no flow can be run, the safe answer is that nothing drains. */
    for (int32_t i = 0; i < g->n; i++) {
        taken[i] = 0;
        stuck[i] = !is_sink[i];
    }
    if (run->status || !dsi_flow_supply(&flow, rate, amount, is_sink, run)) goto done;

    dsi_flow_solve(&flow, run);
    dsi_flow_source_side(&flow, run);
    for (int32_t i = 0; i < g->n; i++) {
        stuck[i] = flow.stuck[i];
        if (is_sink[i]) taken[i] = held_by(&flow, i, 1);
    }
done:
    dsi_release(&arena);
}
