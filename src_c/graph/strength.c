/* How well each node is connected to the graph at large.
 *
 * A node's strength is mostly its lesser degree. Among the largest nodes an arc counts for less
 * when it leads to a small one: the centre of a star has a high degree and yet passes little on. */
#include "graph/graph.h"

enum { SAMPLE = 12 };                     /* A row is judged by about so many of its entries. */
static const double LARGE = 1.0 / 64;     /* A node with this share of the top degree is large. */
static const double CHECKED = 1.0 / 8;    /* Rows with this share of a large degree are sampled. */
static const double DOMINANT = 1.0 / 32;  /* With this share of all degrees, size alone counts. */
static const double OTHER_WAY = 1.0 / 16; /* The greater degree counts for this much. */

/* Reduces the two degrees of node i. An arc counts in full only if the neighbour's other arcs,
 * which must carry its flow on, add up to a large degree. */
static void discount_degrees(const dsi_digraph *g, int32_t i, double per_large, double *leaving,
                             double *entering) {
    double sampled_out = 0;
    double sampled_in = 0;
    double counted_out = 0;
    double counted_in = 0;
    int64_t stride = row_length(g, i) / SAMPLE + 1;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e += stride) {
        int32_t j = g->adj[e];
        double out = out_at(g, e);
        double in = in_at(g, e);
        sampled_out += out;
        sampled_in += in;
        counted_out += out * lesser((g->out_degree[j] - in) * per_large, 1);
        counted_in += in * lesser((g->in_degree[j] - out) * per_large, 1);
    }
    if (sampled_out > 0) *leaving *= counted_out / sampled_out;
    if (sampled_in > 0) *entering *= counted_in / sampled_in;
}

typedef struct {
    const dsi_digraph *g;
    double large;        /* A node with this degree is large. */
    double dominant;     /* With this degree, size alone counts. */
    int has_small_nodes; /* Otherwise no arc counts for less. */
    double *strength;
} rating;

static void rate_block(void *context, dsi_block block, dsi_run *run) {
    const rating r = *(rating *)context;
    const dsi_digraph *g = r.g;
    double per_large = 1 / r.large;
    for (int32_t i = block.begin; i < block.end; i++) {
        double leaving = g->out_degree[i];
        double entering = g->in_degree[i];
        int is_dominant = degree(g, i) > r.dominant;
        int is_checked = r.has_small_nodes && !is_dominant && degree(g, i) > CHECKED * r.large;
        if (is_checked && !tick_row(run, g, i))
            discount_degrees(g, i, per_large, &leaving, &entering);
        r.strength[i] = lesser(leaving, entering) + OTHER_WAY * (leaving + entering);
    }
}

void dsi_strengths(const dsi_digraph *g, double *strength, dsi_run *run) {
    double top = 0;
    double least = INFINITY;
    double sum = 0;
    for (int32_t i = 0; i < g->n; i++) {
        top = greater(top, degree(g, i));
        least = lesser(least, degree(g, i));
        sum += degree(g, i);
    }
    rating r = {g, LARGE * top, DOMINANT * sum, least < LARGE * top, strength};
    dsi_in_blocks(g, rate_block, &r, run);
}
