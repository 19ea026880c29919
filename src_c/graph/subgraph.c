/* The graph that some nodes induce. */
#include "graph/graph.h"

dsi_digraph dsi_subgraph(const dsi_digraph *g, const int32_t *nodes, int32_t size, int32_t *number,
                         dsi_arena *arena) {
    dsi_run *run = arena->run;
    int64_t entries = 1, end = 0;
    for (int32_t v = 0; v < size; v++) entries += row_length(g, nodes[v]);
    int64_t *ptr = TAKE(arena, int64_t, (int64_t)size + 1);
    int32_t *adj = TAKE(arena, int32_t, entries);
    void *out = dsi_take(arena, entries, (size_t)g->width, 0);
    void *in = g->out == g->in ? out : dsi_take(arena, entries, (size_t)g->width, 0);
    double *out_degree = TAKE(arena, double, size), *in_degree = TAKE(arena, double, size);
    double *vol = TAKE(arena, double, size), total = 0;
    if (run->status) return (dsi_digraph){0};
    for (int32_t v = 0; v < size; v++) number[nodes[v]] = v + 1;
    ptr[0] = 0;
    for (int32_t v = 0; v < size && !tick_row(run, g, nodes[v]); v++) {
        int32_t i = nodes[v];
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            adj[end] = number[g->adj[e]] - 1;
            set_weight(out, g->width, end, out_at(g, e));
            set_weight(in, g->width, end, in_at(g, e));
            end += adj[end] >= 0;
        }
        ptr[v + 1] = end;
        out_degree[v] = in_degree[v] = 0;
        for (int64_t e = ptr[v]; e < end; e++) {
            out_degree[v] += weight_at(out, g->width, e);
            in_degree[v] += weight_at(in, g->width, e);
        }
        total += vol[v] = g->vol[i];
    }
    for (int32_t v = 0; v < size; v++) number[nodes[v]] = 0;
    return (dsi_digraph){size, ptr, adj, out, in, g->width, out_degree, in_degree, vol, total};
}
