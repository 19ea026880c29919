/* The heat equation of Yoshida's nonlinear Laplacian (WSDM 2016).
 *
 * Each step descends the energy sum w_ij max(y_i - y_j, 0)^2 / 2 by half a unit of time. The step
 * commutes with shifts and positive scalings, so centring and normalising ride along with the next
 * step. An AVX2 version, with gathers over the rows, measured no faster than scalar code. */
#include "paper/paper.h"

enum { STREAMS = 2, LOOKAHEAD = 12, BLOCK = 4096 };

typedef struct {
    double y, slope; /* The slope is twice the gradient. It shares a cache line with y. */
} cell;

typedef struct {
    int32_t tail, head;
    double weight;
} arc;

/* A flat list has no row ends to mispredict, and under half the bytes of the two-way rows. */
static arc *list_arcs(const dsi_digraph *g, int64_t *count, dsi_arena *arena) {
    int64_t m = 0;
    for (int32_t i = 0; i < g->n && !tick_row(arena->run, g, i); i++)
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) m += out_at(g, e) > 0;
    arc *arcs = TAKE_ZEROED(arena, arc, m + STREAMS + LOOKAHEAD);
    *count = m;
    m = 0;
    for (int32_t i = 0; i < g->n && !tick_row(arena->run, g, i); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            arcs[m] = (arc){i, g->adj[e], out_at(g, e)};
            m += out_at(g, e) > 0;
        }
    }
    return arcs;
}

/* Walks several stretches of the list at once, so that no sum waits for its own last term. */
static void add_slopes(const arc *arcs, int64_t count, cell *cells, dsi_run *run) {
    int64_t stretch = (count + STREAMS - 1) / STREAMS;
    for (int64_t begin = 0; begin < stretch; begin += BLOCK) {
        int64_t end = begin + BLOCK < stretch ? begin + BLOCK : stretch;
        if (tick(run, STREAMS * (end - begin))) return;
        for (int64_t e = begin; e < end; e++) {
            for (int k = 0; k < STREAMS; k++) {
                const arc *a = &arcs[e + k * stretch];
                PREFETCH(&cells[a[LOOKAHEAD].head]);
                cell *tail = &cells[a->tail], *head = &cells[a->head];
                double drop = tail->y - head->y, pull = a->weight * (drop + fabs(drop));
                tail->slope += pull;
                head->slope -= pull;
            }
        }
    }
}

int64_t dsi_heat(const dsi_digraph *g, const double *vol, double *y, int64_t max_steps,
                 double tolerance, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int64_t count;
    const arc *arcs = list_arcs(g, &count, &arena);
    cell *cells = TAKE(&arena, cell, g->n);
    double total = 0, sum = 0, squares = 0, quotient = INFINITY;
    int64_t steps = 0;
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n; i++) {
        cells[i] = (cell){y[i], 0};
        total += vol[i];
        sum += vol[i] * y[i];
        squares += vol[i] * y[i] * y[i];
    }
    while (steps < max_steps) {
        double mean = sum / total, variance = squares / total - mean * mean, energy = 0;
        if (!(variance > 1e-24)) break; /* A constant vector cannot be normalised. */
        add_slopes(arcs, count, cells, run);
        if (run->status) break;
        double scale = 1 / sqrt(variance), before = quotient;
        sum = squares = 0;
        for (int32_t i = 0; i < g->n; i++) {
            double slope = cells[i].slope / 2, centred = cells[i].y - mean;
            double value = vol[i] > 0 ? (centred - 0.5 * slope / vol[i]) * scale : 0;
            cells[i] = (cell){value, 0};
            energy += slope * centred;
            sum += vol[i] * value;
            squares += vol[i] * value * value;
        }
        steps++;
        quotient = energy / total / variance;
        if (tolerance > 0 && before - quotient <= tolerance * quotient) break;
    }
    for (int32_t i = 0; i < g->n; i++) y[i] = cells[i].y;
done:
    dsi_release(&arena);
    return steps;
}
