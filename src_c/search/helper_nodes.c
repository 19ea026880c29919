/* A lighter graph for the starts, in which each node without volume passes on about what it gets.
 *
 * That is a helper node, such as the inlet or the outlet of a hyperedge. It can join either side
 * for free, so a cut never pays more for its arcs than the lesser of its two degrees. Contraction
 * would tie it to one side and count them all, and then a few large hyperedges hide the rest. */
#include "search/search.h"

static const double SLACK = 2; /* A helper node may keep this ratio between its two degrees. */

/* The share that node i keeps of the arcs that leave it. It is never 0, since contraction relies on
 * every entry having some weight. */
static inline double kept_share(const dsi_digraph *g, int32_t i) {
    double most = SLACK * g->in_degree[i];
    return g->vol[i] == 0 && 0 < most && most < g->out_degree[i] ? most / g->out_degree[i] : 1;
}

dsi_digraph dsi_thin_helper_nodes(const dsi_digraph *g, dsi_arena *arena) {
    const dsi_digraph back = reversed(g);
    int32_t first = 0;
    while (first < g->n && kept_share(g, first) == 1 && kept_share(&back, first) == 1) first++;
    if (first == g->n) return *g;
    int16_t width = g->width == 8 ? 8 : 4;
    void *out = dsi_take(arena, g->ptr[g->n], (size_t)width, 0);
    void *in = dsi_take(arena, g->ptr[g->n], (size_t)width, 0);
    double *out_degree = TAKE_ZEROED(arena, double, g->n);
    double *in_degree = TAKE_ZEROED(arena, double, g->n);
    for (int32_t i = 0; i < g->n && !tick_row(arena->run, g, i); i++) {
        double sends = kept_share(g, i), takes = kept_share(&back, i);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            set_weight(out, width, e, out_at(g, e) * lesser(sends, kept_share(&back, g->adj[e])));
            set_weight(in, width, e, in_at(g, e) * lesser(takes, kept_share(g, g->adj[e])));
            out_degree[i] += weight_at(out, width, e);
            in_degree[i] += weight_at(in, width, e);
        }
    }
    if (arena->run->status) return *g;
    return (dsi_digraph){g->n,  g->ptr,     g->adj,    out,    in,
                         width, out_degree, in_degree, g->vol, g->total};
}
