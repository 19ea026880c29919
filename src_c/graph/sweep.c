/* The best level set of a vector, and the best single node.
 *
 * The sweep runs from each end to the middle, so it only ever sums the smaller volume. An arc joins
 * the cut and later leaves it; exact sums keep a heavy arc from wiping out the light ones. */
#include "graph/graph.h"

enum { LOW_END, HIGH_END };

typedef struct {
    double ratio;
    uint8_t end;     /* The end of the order that it is taken from. */
    int32_t size;    /* The number of nodes taken. */
    uint8_t as_side; /* The side that they become. */
} level_set;

/* The place in the order of the k-th node from this end. */
static inline int32_t place_from(uint8_t end, int32_t n, int32_t k) {
    return end == HIGH_END ? n - 1 - k : k;
}

/* Updates the weights that leave and enter the taken nodes, for taking node i too. */
static inline void add_node(const dsi_digraph *g, const uint8_t *taken, int32_t i,
                            dsi_exact_sum *leaving, dsi_exact_sum *entering) {
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        /* The arcs with a taken node leave the cut, and the others join it. This is branch-free on
         * purpose. */
        int is_inner = taken[g->adj[e]];
        int sign = 1 - 2 * is_inner;
        dsi_exact_add(leaving, is_inner ? in_at(g, e) : out_at(g, e), sign);
        dsi_exact_add(entering, is_inner ? out_at(g, e) : in_at(g, e), sign);
    }
}

/* Takes nodes from one end, up to half the volume, and updates `best`. */
static void sweep_from(const dsi_digraph *g, dsi_floors floors, const double *score,
                       const int32_t *order, uint8_t end, uint8_t *taken, level_set *best,
                       dsi_run *run) {
    dsi_exact_sum leaving = EMPTY_EXACT_SUM;
    dsi_exact_sum entering = EMPTY_EXACT_SUM;
    dsi_sum volume = {0, 0};
    memset(taken, 0, (size_t)g->n);

    int stride = end == HIGH_END ? -1 : 1;
    for (int32_t k = 0; k + 1 < g->n; k++) {
        int32_t place = place_from(end, g->n, k);
        int32_t i = order[place];
        int32_t next = order[place + stride];
        sum_add(&volume, g->vol[i]);
        double vol = sum_value(volume);
        if (vol > g->total / 2 * ROUND_UP || tick_row(run, g, i)) return;
        if (k + LEAD < g->n) prefetch_rows(g, order, place, stride);
        add_node(g, taken, i, &leaving, &entering);
        taken[i] = 1;

        /* The sums are read after every node, since that settles their carries. */
        double out = dsi_exact_value(&leaving);
        double in = dsi_exact_value(&entering);
        if (score[i] == score[next]) continue; /* A level set takes all of a tie or none. */

        double as_one = allowed_ratio(floors, out, g->total - vol, vol);
        double as_zero = allowed_ratio(floors, in, vol, g->total - vol);
        double ratio = lesser(as_one, as_zero);
        if (ratio < best->ratio) {
            uint8_t as_side = as_one <= as_zero ? 1 : 0;
            *best = (level_set){.ratio = ratio, .end = end, .size = k + 1, .as_side = as_side};
        }
    }
}

int dsi_sweep(const dsi_digraph *g, dsi_floors floors, const double *score, uint8_t *side,
              dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int32_t *order = TAKE(&arena, int32_t, g->n);
    level_set best = {.ratio = INFINITY, .as_side = 1};
    if (!run->status) dsi_sort(g->n, score, order, run);

    /* Until the end, `side` serves as the marks of the nodes taken. */
    for (uint8_t end = LOW_END; end <= HIGH_END && !run->status; end++)
        sweep_from(g, floors, score, order, end, side, &best, run);

    memset(side, !best.as_side, (size_t)g->n);
    for (int32_t k = 0; k < best.size; k++)
        side[order[place_from(best.end, g->n, k)]] = best.as_side;
    dsi_release(&arena);
    return best.size > 0;
}

int32_t dsi_best_node(const dsi_digraph *g, dsi_floors floors, uint8_t as_side) {
    const double *cut = as_side ? g->out_degree : g->in_degree;
    double best = INFINITY;
    double greatest_vol = lesser(g->total / 2, g->total - floors.of[!as_side]);
    int32_t chosen = -1;
    for (int32_t i = 0; i < g->n; i++) {
        double vol = g->vol[i];
        if (!(cut[i] < best * vol) || vol < floors.of[as_side] || vol > greatest_vol) continue;
        best = cut[i] / vol;
        chosen = i;
    }
    return chosen;
}
