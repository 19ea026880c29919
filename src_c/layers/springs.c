/* A height for each node, as in SpringRank (De Bacco, Larremore and Moore, 2018).
 *
 * An arc from i to j is a spring of energy weight * (height[j] - height[i] - 1)^2. The least total
 * solves L height = inflow, where L is the Laplacian of the graph without its directions. Conjugate
 * gradients solve that, with the degrees as the preconditioner. */
#include "layers/layers.h"

/* A spring of this share of its degree ties each node to height 0, so there is one solution. */
static const double TETHER = 1e-9;
/* The heights have settled once no node on its own would move further than this. */
static const double SETTLED = 1e-5;

void dsi_shuffled_inflow(const dsi_digraph *g, double *inflow, dsi_run *run) {
    static const double SIGN[2] = {-1, 1};
    uint64_t noise = random_bits(run);
    memset(inflow, 0, (size_t)g->n * sizeof *inflow);

    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        /* Each pair is taken once, from the row of its higher node. */
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1] && g->adj[e] < i; e++) {
            noise = next_noise(noise);
            double net = SIGN[noise >> 63] * (in_at(g, e) - out_at(g, e));
            inflow[i] += net;
            inflow[g->adj[e]] -= net;
        }
    }
}

/* Writes L x to `product`, and returns the dot product of the two. */
static double apply_laplacian(const dsi_digraph *g, const double *x, double *product,
                              dsi_run *run) {
    double dot = 0;
    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        double sum = TETHER * degree(g, i) * x[i];
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++)
            sum += both_at(g, e) * (x[i] - x[g->adj[e]]);
        product[i] = sum;
        dot += x[i] * sum;
    }
    return dot;
}

/* How far node i would move under this force, if its neighbours stood still. */
static inline double own_move(const dsi_digraph *g, int32_t i, double force) {
    return degree(g, i) > 0 ? force / degree(g, i) : 0;
}

void dsi_spring_heights(const dsi_digraph *g, const double *inflow, int32_t passes, double *height,
                        dsi_run *run) {
    dsi_arena arena = {run, NULL};
    double *residual = TAKE(&arena, double, g->n);
    double *direction = TAKE_ZEROED(&arena, double, g->n);
    double *product = TAKE(&arena, double, g->n);
    if (run->status) goto done;
    memset(height, 0, (size_t)g->n * sizeof *height);
    memcpy(residual, inflow, (size_t)g->n * sizeof *residual);

    double last_norm = INFINITY;
    for (int32_t pass = 0; pass < passes; pass++) {
        double norm = 0;
        double longest_move = 0;
        for (int32_t i = 0; i < g->n; i++) {
            double move = own_move(g, i, residual[i]);
            norm += move * residual[i];
            longest_move = greater(longest_move, fabs(move));
        }
        if (longest_move < SETTLED || norm == 0) break;

        double momentum = norm / last_norm;
        last_norm = norm;
        for (int32_t i = 0; i < g->n; i++)
            direction[i] = own_move(g, i, residual[i]) + momentum * direction[i];

        double step = norm / apply_laplacian(g, direction, product, run);
        if (run->status || !(step > 0 && isfinite(step))) break;
        for (int32_t i = 0; i < g->n; i++) {
            height[i] += step * direction[i];
            residual[i] -= step * product[i];
        }
    }
done:
    dsi_release(&arena);
}

void dsi_raise_heights(const dsi_digraph *g, const int32_t *component, const int32_t *order,
                       double rise, double *height, dsi_run *run) {
    for (int32_t place = 0; place < g->n; place++) {
        int32_t i = order[place];
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            if (in_at(g, e) > 0 && component[j] != component[i])
                height[i] = greater(height[i], height[j] + rise);
        }
        if (tick_row(run, g, i)) return;
    }
}
