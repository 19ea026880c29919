/* A pass over the rows, shared out in blocks. The blocks depend on the graph alone, so a result
 * that is put together from them does not depend on the threads. */
#include "graph/graph.h"

enum { BLOCK_SIZE = 1 << 14 }; /* A smaller block would not pay for handing it out. */

typedef struct {
    const dsi_digraph *g;
    int32_t count;
    dsi_block_job *job;
    void *context;
} pass;

int32_t dsi_block_count(const dsi_digraph *g) {
    int64_t count = graph_size(g) / BLOCK_SIZE;
    return count < 1 ? 1 : count < DSI_MAX_BLOCKS ? (int32_t)count : DSI_MAX_BLOCKS;
}

/* The blocks have about equally many nodes and entries. */
static int32_t first_node(const pass *p, int32_t block) {
    if (block == p->count) return p->g->n;
    int64_t before = graph_size(p->g) / p->count * block;
    int32_t low = 0;
    int32_t high = p->g->n;
    while (low < high) {
        int32_t middle = low + (high - low) / 2;
        if (middle + p->g->ptr[middle] < before)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void run_block(void *context, int32_t index, dsi_run *run) {
    const pass *p = context;
    p->job(p->context, (dsi_block){index, first_node(p, index), first_node(p, index + 1)}, run);
}

void dsi_in_blocks(const dsi_digraph *g, dsi_block_job *job, void *context, dsi_run *run) {
    pass p = {g, dsi_block_count(g), job, context};
    if (p.count == 1)
        job(context, (dsi_block){0, 0, g->n}, run);
    else
        dsi_parallel(run, p.count, run_block, &p);
}
