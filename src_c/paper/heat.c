/* The heat equation of Yoshida's nonlinear Laplacian (WSDM 2016).
 *
 * Each step descends the energy sum w_ij max(y_i - y_j, 0)^2 / 2 by half a unit of time. The step
 * commutes with shifts and positive scalings, so centring and normalising are done as part of the
 * next step. An AVX2 version, with gathers over the rows, measured no faster than scalar code. */
#include "paper/paper.h"

enum { STREAMS = 2 };    /* So many stretches of the list of arcs are walked at once. */
enum { LOOKAHEAD = 12 }; /* A head is fetched so many arcs before it is needed. */
enum { BLOCK = 4096 };   /* Each stream takes so many arcs between two counts of the work. */

static const double TIME_STEP = 0.5;
static const double LEAST_VARIANCE = 1e-24; /* With less, the vector counts as constant. */

/* The two share a cache line. */
typedef struct {
    double y;
    double slope; /* Twice the gradient. */
} heat_node;

typedef struct {
    int32_t tail, head;
    double weight;
} heat_arc;

/* A flat list has no row ends to mispredict, and under half the bytes of the two-way rows. It is
 * padded with arcs of no weight. Both loops are branch-free on purpose. */
static heat_arc *list_arcs(const dsi_digraph *g, int64_t *count, dsi_arena *arena) {
    int64_t m = 0;
    for (int32_t i = 0; i < g->n && !tick_row(arena->run, g, i); i++)
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) m += out_at(g, e) > 0;
    *count = m;

    heat_arc *arcs = TAKE_ZEROED(arena, heat_arc, m + STREAMS + LOOKAHEAD);
    int64_t written = 0;
    for (int32_t i = 0; i < g->n && !tick_row(arena->run, g, i); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            arcs[written] = (heat_arc){i, g->adj[e], out_at(g, e)};
            written += out_at(g, e) > 0;
        }
    }
    return arcs;
}

/* Walks several stretches of the list at once, so that no sum waits for its own last term. */
static void add_slopes(const heat_arc *arcs, int64_t count, heat_node *nodes, dsi_run *run) {
    int64_t stretch = (count + STREAMS - 1) / STREAMS;
    for (int64_t begin = 0; begin < stretch; begin += BLOCK) {
        int64_t end = begin + BLOCK < stretch ? begin + BLOCK : stretch;
        if (tick(run, STREAMS * (end - begin))) return;
        for (int64_t e = begin; e < end; e++) {
            for (int k = 0; k < STREAMS; k++) {
                const heat_arc *arc = &arcs[e + k * stretch];
                PREFETCH(&nodes[arc[LOOKAHEAD].head]);
                heat_node *tail = &nodes[arc->tail];
                heat_node *head = &nodes[arc->head];
                double drop = tail->y - head->y;
                double pull = arc->weight * (drop + fabs(drop)); /* That is 2 max(drop, 0). */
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
    const heat_arc *arcs = list_arcs(g, &count, &arena);
    heat_node *nodes = TAKE(&arena, heat_node, g->n);
    int64_t steps = 0;
    if (run->status) goto done;

    /* The sums of 1, y and y^2, weighted by volume. */
    double total = 0;
    double sum = 0;
    double squares = 0;
    for (int32_t i = 0; i < g->n; i++) {
        nodes[i] = (heat_node){y[i], 0};
        total += vol[i];
        sum += vol[i] * y[i];
        squares += vol[i] * y[i] * y[i];
    }

    double quotient = INFINITY;
    while (steps < max_steps) {
        double mean = sum / total;
        double variance = squares / total - mean * mean;
        if (!(variance > LEAST_VARIANCE)) break;
        add_slopes(arcs, count, nodes, run);
        if (run->status) break;

        double scale = 1 / sqrt(variance);
        double energy = 0;
        sum = 0;
        squares = 0;
        for (int32_t i = 0; i < g->n; i++) {
            double gradient = nodes[i].slope / 2;
            double centred = nodes[i].y - mean;
            double value = vol[i] > 0 ? (centred - TIME_STEP * gradient / vol[i]) * scale : 0;
            nodes[i] = (heat_node){value, 0};
            energy += gradient * centred;
            sum += vol[i] * value;
            squares += vol[i] * value * value;
        }
        steps++;

        double quotient_before = quotient;
        quotient = energy / total / variance;
        if (tolerance > 0 && quotient_before - quotient <= tolerance * quotient) break;
    }
    for (int32_t i = 0; i < g->n; i++) y[i] = nodes[i].y;
done:
    dsi_release(&arena);
    return steps;
}
