/* The best level set of a vector, and the best single node.
 *
 * The sweep runs from each end to the middle, so it only ever sums the smaller volume. An arc joins
 * the cut and later leaves it; exact sums keep a heavy arc from wiping out the light ones. */
#include "graph/graph.h"

typedef struct {
    double ratio;
    int32_t size;         /* So many nodes are taken from that end. */
    uint8_t end, as_side; /* End 1 has the high scores. The nodes taken become side `as_side`. */
} level_set;

static int32_t nth_from(const int32_t *order, int32_t n, uint8_t end, int32_t k) {
    return order[end ? n - 1 - k : k];
}

static void sweep_from(const dsi_digraph *g, dsi_floors floors, const double *score,
                       const int32_t *order, uint8_t end, uint8_t *taken, level_set *best,
                       dsi_run *run) {
    dsi_exact_sum leaving = EMPTY_EXACT_SUM, entering = EMPTY_EXACT_SUM;
    dsi_sum volume = {0, 0};
    memset(taken, 0, (size_t)g->n);
    for (int32_t k = 0; k + 1 < g->n; k++) {
        int32_t i = nth_from(order, g->n, end, k), next = nth_from(order, g->n, end, k + 1);
        sum_add(&volume, g->vol[i]);
        double vol = sum_value(volume);
        if (vol > g->total / 2 * ROUND_UP || tick_row(run, g, i)) return;
        if (k + LEAD < g->n) prefetch_rows(g, order, end ? g->n - 1 - k : k, end ? -1 : 1);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int inner = taken[g->adj[e]], sign = 1 - 2 * inner;
            dsi_exact_add(&leaving, inner ? in_at(g, e) : out_at(g, e), sign);
            dsi_exact_add(&entering, inner ? out_at(g, e) : in_at(g, e), sign);
        }
        taken[i] = 1;
        double out = dsi_exact_value(&leaving), in = dsi_exact_value(&entering);
        if (score[i] == score[next]) continue;
        double as_one = allowed_ratio(floors, out, g->total - vol, vol);
        double as_zero = allowed_ratio(floors, in, vol, g->total - vol);
        if (lesser(as_one, as_zero) < best->ratio)
            *best = (level_set){lesser(as_one, as_zero), k + 1, end, as_one <= as_zero};
    }
}

int dsi_sweep(const dsi_digraph *g, dsi_floors floors, const double *score, uint8_t *side,
              dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int32_t *order = TAKE(&arena, int32_t, g->n);
    level_set best = {INFINITY, 0, 0, 1};
    if (!run->status) dsi_sort(g->n, score, order, run);
    for (uint8_t end = 0; end < 2 && !run->status; end++)
        sweep_from(g, floors, score, order, end, side, &best, run);
    memset(side, !best.as_side, (size_t)g->n);
    for (int32_t k = 0; k < best.size; k++) side[nth_from(order, g->n, best.end, k)] = best.as_side;
    dsi_release(&arena);
    return best.size > 0;
}

int32_t dsi_best_node(const dsi_digraph *g, dsi_floors floors, uint8_t as_side) {
    const double *cut = as_side ? g->out_degree : g->in_degree;
    double best = INFINITY, greatest = lesser(g->total / 2, g->total - floors.of[!as_side]);
    int32_t chosen = -1;
    for (int32_t i = 0; i < g->n; i++) {
        double vol = g->vol[i];
        if (!(cut[i] < best * vol) || vol < floors.of[as_side] || vol > greatest) continue;
        best = cut[i] / vol;
        chosen = i;
    }
    return chosen;
}
