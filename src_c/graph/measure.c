/* The weights and volumes of a cut, from scratch. Its loops are branch-free on purpose.
 *
 * Each block of nodes has its own sums, so the result is the same with or without threads. */
#include "graph/graph.h"

enum { BATCH = 8 }; /* Adding so few terms plainly keeps the error within ROUND_UP. */

typedef struct {
    dsi_side_sizes sizes;
    dsi_sum leaving, entering;
} block_sums;

typedef struct {
    const dsi_digraph *g;
    const uint8_t *side;
    uint8_t shorter; /* The side whose rows are read. */
    block_sums sums[DSI_MAX_BLOCKS];
} measuring;

dsi_side_sizes dsi_sizes_in_block(const dsi_digraph *g, const uint8_t *side, dsi_block block) {
    dsi_sum vol0 = {0, 0};
    dsi_sum vol1 = {0, 0};
    int64_t entries1 = 0;
    for (int32_t i = block.begin; i < block.end; i++) {
        sum_add(&vol0, g->vol[i] * BIT[!side[i]]);
        sum_add(&vol1, g->vol[i] * BIT[side[i]]);
        entries1 += row_length(g, i) * side[i];
    }
    return (dsi_side_sizes){{vol0, vol1}, entries1};
}

static void add_sizes(void *context, dsi_block block, dsi_run *run) {
    measuring *m = context;
    m->sums[block.index] = (block_sums){.sizes = dsi_sizes_in_block(m->g, m->side, block)};
    tick(run, block.end - block.begin);
}

/* Adds the weights between node i and the other side. */
static inline void add_crossing_arcs(const dsi_digraph *g, const uint8_t *side, int32_t i,
                                     dsi_sum *leaving, dsi_sum *entering) {
    uint8_t own = side[i];
    int64_t row_end = g->ptr[i + 1];
    for (int64_t begin = g->ptr[i]; begin < row_end; begin += BATCH) {
        int64_t end = begin + BATCH < row_end ? begin + BATCH : row_end;
        double to = 0;
        double from = 0;
        for (int64_t e = begin; e < end; e++) {
            double crosses = BIT[side[g->adj[e]] ^ own];
            to += crosses * out_at(g, e);
            from += crosses * in_at(g, e);
        }
        sum_add(leaving, to);
        sum_add(entering, from);
    }
}

static void add_weights(void *context, dsi_block block, dsi_run *run) {
    measuring *m = context;
    const dsi_digraph g = *m->g;
    const uint8_t *side = m->side;
    uint8_t shorter = m->shorter;
    dsi_sum leaving = {0, 0};
    dsi_sum entering = {0, 0};
    for (int32_t i = block.begin; i < block.end; i++)
        if (side[i] == shorter && is_on_border(&g, side, i))
            add_crossing_arcs(&g, side, i, &leaving, &entering);

    block_sums *sums = &m->sums[block.index];
    sums->leaving = leaving;
    sums->entering = entering;
    int64_t entries1 = sums->sizes.entries1;
    tick(run, shorter ? entries1 : g.ptr[block.end] - g.ptr[block.begin] - entries1);
}

/* Only the side with fewer entries is read. A tie goes to the side of node 0, so that a cut and its
 * mirror image sum in one order. */
static uint8_t shorter_side(const measuring *m) {
    int64_t entries1 = 0;
    for (int32_t k = 0; k < dsi_block_count(m->g); k++) entries1 += m->sums[k].sizes.entries1;
    int64_t entries0 = entry_count(m->g) - entries1;
    return entries1 == entries0 ? m->side[0] : entries1 < entries0;
}

dsi_measures dsi_measure_on_team(const dsi_digraph *g, const uint8_t *side, dsi_run *run) {
    measuring m = {.g = g, .side = side};
    dsi_in_blocks(g, add_sizes, &m, run);
    m.shorter = shorter_side(&m);
    dsi_in_blocks(g, add_weights, &m, run);
    if (run->status) return dsi_measure(g, side);

    block_sums all = m.sums[0];
    for (const block_sums *block = m.sums + 1; block < m.sums + dsi_block_count(g); block++) {
        sum_merge(&all.sizes.vol[0], block->sizes.vol[0]);
        sum_merge(&all.sizes.vol[1], block->sizes.vol[1]);
        sum_merge(&all.leaving, block->leaving);
        sum_merge(&all.entering, block->entering);
    }
    dsi_measures result = {.vol = {sum_value(all.sizes.vol[0]), sum_value(all.sizes.vol[1])}};
    result.leaving[m.shorter] = sum_value(all.leaving);
    result.leaving[!m.shorter] = sum_value(all.entering);
    return result;
}

dsi_measures dsi_measure(const dsi_digraph *g, const uint8_t *side) {
    dsi_run unstoppable = {0};
    return dsi_measure_on_team(g, side, &unstoppable);
}

/* ---- The border ---- */

typedef struct {
    const dsi_digraph *g;
    const uint8_t *side;
    uint8_t which;
    uint8_t *marks;
} border;

static void mark_border(void *context, dsi_block block, dsi_run *run) {
    const border b = *(border *)context;
    const dsi_digraph g = *b.g;
    memset(b.marks + block.begin, 0, (size_t)(block.end - block.begin));
    for (int32_t i = block.begin; i < block.end; i++) {
        if (b.side[i] != b.which) continue;
        if (tick_row(run, &g, i)) return;
        b.marks[i] = (uint8_t)is_on_border(&g, b.side, i);
    }
}

void dsi_mark_border(const dsi_digraph *g, const uint8_t *side, uint8_t which, uint8_t *marks,
                     dsi_run *run) {
    dsi_in_blocks(g, mark_border, &(border){g, side, which, marks}, run);
}
