/* Draining the demands of a graph into some of its nodes. */
#include "proof/exact_flow.h"
#include "proof/proof.h"

void dsi_drain(const dsi_digraph *g, double rate, const double *amount, const uint8_t *is_sink,
               double *taken, uint8_t *stuck, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_flow f;
    dsi_flow_open(&f, g, &arena);
    for (int32_t i = 0; i < g->n; i++) {
        taken[i] = 0;
        stuck[i] = !is_sink[i];
    }
    if (run->status || !dsi_flow_supply(&f, rate, amount, is_sink, run)) goto done;
    dsi_flow_solve(&f, run);
    dsi_flow_source_side(&f, run);
    for (int32_t i = 0; i < g->n; i++) {
        stuck[i] = f.stuck[i];
        taken[i] = is_sink[i] ? held_by(&f, i, 1) : 0;
    }
done:
    dsi_release(&arena);
}
