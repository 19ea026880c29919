/* An order of the nodes whose every prefix is connected: best-first search, as in Prim's method. */
#include "refine/refine.h"
#include "support/heap.h"

enum { UNSEEN, SEEN, TAKEN };

int32_t dsi_grow(const dsi_digraph *g, const double *key, double max_volume, int32_t *order,
                 int32_t *parent, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_heap frontier = {TAKE(&arena, heap_item, g->n), TAKE(&arena, int32_t, g->n), 0};
    uint8_t *state = TAKE_ZEROED(&arena, uint8_t, g->n);
    double *parent_weight = TAKE_ZEROED(&arena, double, g->n);
    int32_t count = 0;
    double volume = 0;
    if (run->status) goto done;

    for (int32_t i = 0; i < g->n; i++) parent[i] = -1;
    heap_push(&frontier, 0, key[0]);
    while (frontier.size && !run->status) {
        int32_t i = heap_pop(&frontier);
        if (count > 0 && volume + g->vol[i] > max_volume) continue;
        state[i] = TAKEN;
        order[count++] = i;
        volume += g->vol[i];
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            if (state[j] == TAKEN || key[j] == INFINITY) continue;
            if (state[j] == UNSEEN) heap_push(&frontier, j, key[j]);
            state[j] = SEEN;
            if (both_at(g, e) > parent_weight[j]) {
                parent_weight[j] = both_at(g, e);
                parent[j] = i;
            }
        }
        tick_row(run, g, i);
    }
done:
    dsi_release(&arena);
    return count;
}
