/* The graph that some nodes induce. */
#include "graph/graph.h"

dsi_digraph dsi_subgraph(const dsi_digraph *g, const int32_t *nodes, int32_t size, int32_t *number,
                         dsi_arena *arena) {
    dsi_run *run = arena->run;
    int64_t capacity = 1;
    for (int32_t v = 0; v < size; v++) capacity += row_length(g, nodes[v]);
    int64_t *ptr = TAKE(arena, int64_t, (int64_t)size + 1);
    int32_t *adj = TAKE(arena, int32_t, capacity);
    void *out = dsi_take(arena, capacity, (size_t)g->width, 0);
    void *in = is_undirected(g) ? out : dsi_take(arena, capacity, (size_t)g->width, 0);
    double *out_degree = TAKE(arena, double, size);
    double *in_degree = TAKE(arena, double, size);
    double *vol = TAKE(arena, double, size);
    if (run->status) return (dsi_digraph){0};

    /* The new numbers are stored plus 1, so that 0 stands for a node that is left out. */
    for (int32_t v = 0; v < size; v++) number[nodes[v]] = v + 1;

    double total = 0;
    int64_t end = 0;
    ptr[0] = 0;
    for (int32_t v = 0; v < size && !tick_row(run, g, nodes[v]); v++) {
        int32_t i = nodes[v];
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            /* Branch-free on purpose: every entry is written, and kept only if it stays inside. */
            adj[end] = number[g->adj[e]] - 1;
            set_weight(out, g->width, end, out_at(g, e));
            set_weight(in, g->width, end, in_at(g, e));
            end += adj[end] >= 0;
        }
        ptr[v + 1] = end;

        out_degree[v] = 0;
        in_degree[v] = 0;
        for (int64_t e = ptr[v]; e < end; e++) {
            out_degree[v] += weight_at(out, g->width, e);
            in_degree[v] += weight_at(in, g->width, e);
        }
        vol[v] = g->vol[i];
        total += vol[v];
    }

    for (int32_t v = 0; v < size; v++) number[nodes[v]] = 0;
    return (dsi_digraph){
        .n = size,
        .ptr = ptr,
        .adj = adj,
        .out = out,
        .in = in,
        .width = g->width,
        .out_degree = out_degree,
        .in_degree = in_degree,
        .vol = vol,
        .total = total,
    };
}
