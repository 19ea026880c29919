/* The two steps that cut a graph down to its well-connected core. */
#include "flow.h"

double dsi_drain(const dsi_graph *g, double rate, const double *amount, const uint8_t *is_sink,
                 double *taken, uint8_t *stuck, dsi_run *run) {
    const int64_t bottomless = -(INT64_C(1) << 62);
    dsi_arena arena = {run, NULL};
    dsi_flow f;
    int32_t *everyone = TAKE(&arena, int32_t, g->n);
    double total = 0, left = INFINITY;
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n; i++) {
        everyone[i] = i;
        total += is_sink[i] ? 0 : rate * amount[i];
    }
    dsi_flow_open(&f, g, everyone, g->n, &arena);
    if (run->status) goto done;
    f.scale = dsi_flow_scale(total);
    for (int32_t i = 0; i < g->n; i++)
        f.node[i].excess = is_sink[i] ? bottomless : supply_of(&f, rate, amount[i]);
    left = (double)dsi_flow_solve(&f, run) / f.scale * (1 + 0x1p-50);
    dsi_flow_source_side(&f, run);
    for (int32_t i = 0; i < g->n; i++) {
        stuck[i] = f.stuck[i];
        taken[i] = is_sink[i] ? (double)(f.node[i].excess - bottomless) / f.scale : 0;
        taken[i] *= 1 + 0x1p-50;
    }
done:
    dsi_release(&arena);
    return left;
}

void dsi_induce(const dsi_graph *g, const uint8_t *keep, double *out, double *in, dsi_run *run) {
    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            out[e] = g->out[e] * BIT[keep[i] & keep[g->adj[e]]];
            in[e] = g->in[e] * BIT[keep[i] & keep[g->adj[e]]];
        }
    }
}
