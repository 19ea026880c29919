/* A start that sees the whole graph's shape: the level sets of a slow mode of A + A^T.
 *
 * Moves follow the aggregates, which serves badly where one direction of the graph is far slower
 * than the others, as in a product of graphs. A Chebyshev filter damps all but the slowest modes of
 * a vector. Each level's result starts the next finer one, so the fine levels need few steps. */
#include "search/search.h"

enum { MAX_STEPS = 60 };
/* So many steps, squared, resolve eigenvalues below this. A higher value damps the others more. */
static const double RESOLUTION = 30;

/* Takes out the constant mode, and scales the vector to a norm of 1 under the masses. */
static void normalise(const dsi_level *level, float *x) {
    double mean = 0, squares = 0;
    for (int32_t i = 0; i < level->g.n; i++) mean += level->mass[i] * x[i];
    for (int32_t i = 0; i < level->g.n; i++)
        squares += level->mass[i] * (x[i] - mean) * (x[i] - mean);
    double scale = squares > 0 ? 1 / sqrt(squares) : 0;
    for (int32_t i = 0; i < level->g.n; i++) x[i] = (float)((x[i] - mean) * scale);
}

/* One step of Chebyshev's recurrence, which overwrites `before` with the next vector. */
typedef struct {
    const dsi_level *level;
    const float *now;
    float *before;
    double factor, edge, top;
} recurrence;

static void recur(void *context, dsi_block block, dsi_run *run) {
    const recurrence r = *(recurrence *)context;
    const dsi_digraph g = r.level->g;
    for (int32_t i = block.begin; i < block.end && !tick_row(run, &g, i); i++) {
        double pull = 0;
        for (int64_t e = g.ptr[i]; e < g.ptr[i + 1]; e++)
            pull += both_at(&g, e) * (r.now[g.adj[e]] - r.now[i]);
        pull /= r.top * (r.level->mass[i] + FLT_MIN);
        r.before[i] = (float)(r.factor * ((1 + r.edge / 2) * r.now[i] + pull) - r.before[i]);
    }
}

/* Applies the Chebyshev polynomial that stays within 1 for the Laplacian's eigenvalues from an edge
 * up to 2, and grows quickly below that edge. */
static void filter(const dsi_level *level, double work, float *x, dsi_run *run) {
    const dsi_digraph g = level->g;
    int32_t steps = (int32_t)greater(lesser(sqrt(work / (double)graph_size(&g)), MAX_STEPS), 1);
    dsi_arena arena = {run, NULL};
    float *now = x, *before = TAKE_ZEROED(&arena, float, g.n);
    double edge = lesser(RESOLUTION / (steps * steps), 0.5), top = DBL_MIN;
    for (int32_t i = 0; i < g.n; i++)
        top = greater(top, degree(&g, i) / (level->mass[i] + FLT_MIN));
    for (int32_t k = 0; k < steps && !run->status; k++) {
        double factor = (k ? 2 : 1) / (1 - edge / 2);
        recurrence step = {level, now, before, factor, edge, top};
        dsi_in_blocks(&g, recur, &step, run);
        float *next = before;
        before = now;
        now = next;
    }
    if (now != x && !run->status) memcpy(x, now, (size_t)g.n * sizeof *x);
    normalise(level, x);
    dsi_release(&arena);
}

void dsi_refine_mode(const dsi_level *fine, double work, float *mode, dsi_run *run) {
    for (int32_t i = fine->g.n - 1; i >= 0; i--) mode[i] = mode[fine->parent[i]];
    filter(fine, work, mode, run);
}

void dsi_slow_mode(const dsi_hierarchy *from, double work, float *mode, dsi_run *run) {
    dsi_hierarchy h;
    dsi_hierarchy_fork(&h, from, run);
    while (dsi_add_level(&h)) continue;
    for (int32_t i = 0; i < h.levels[h.top].g.n; i++) mode[i] = (float)(random_unit(run) - 0.5);
    filter(&h.levels[h.top], work, mode, run);
    while (h.top > 0 && !run->status) {
        dsi_drop_level(&h);
        dsi_refine_mode(&h.levels[h.top], work, mode, run);
    }
    dsi_hierarchy_close(&h);
}

void dsi_cut_mode(const dsi_problem *p, const float *mode, uint8_t *side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    float *density = TAKE(&arena, float, p->g.n);
    /* This keeps the order, and spends the sweep's thresholds on the middle of the range. */
    for (int32_t i = 0; i < p->g.n && density; i++)
        density[i] = mode[i] > 0 ? 1 + mode[i] : 1 / (1 - mode[i]);
    if (!run->status) dsi_densest_set(&p->g, p->floors, density, side, run);
    dsi_release(&arena);
    if (run->status) return;
    dsi_measures m = dsi_measure_on_team(&p->g, side, run);
    if (m.leaving[0] < m.leaving[1]) swap_sides(p->g.n, side);
}
