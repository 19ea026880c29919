/* How well each node is connected to the graph at large. */
#include "graph/graph.h"

enum { SAMPLE = 12 };
static const double LARGE = 1.0 / 64;     /* A node with this share of the top degree is large. */
static const double CHECKED = 1.0 / 8;    /* Rows with this share of a large degree are sampled. */
static const double DOMINANT = 1.0 / 32;  /* With this share of all degrees, size alone counts. */
static const double OTHER_WAY = 1.0 / 16; /* The greater degree counts for this much. */

/* The lesser degree, mostly. Among the largest nodes an arc counts for less when it leads to a
 * small one: the centre of a star has a high degree and yet passes little on. */
void dsi_strengths(const dsi_digraph *g, double *strength, dsi_run *run) {
    double top = 0, least = INFINITY, sum = 0;
    for (int32_t i = 0; i < g->n; i++) {
        top = greater(top, degree(g, i));
        least = lesser(least, degree(g, i));
        sum += degree(g, i);
    }
    double large = LARGE * top, per_large = 1 / large;
    for (int32_t i = 0; i < g->n; i++) {
        double leaving = g->out_degree[i], entering = g->in_degree[i];
        int dominant = leaving + entering > DOMINANT * sum;
        if (!dominant && least < large && leaving + entering > CHECKED * large &&
            !tick_row(run, g, i)) {
            /* A sample of a long row tells which share of its weight counts. */
            double sampled[2] = {0, 0}, counted[2] = {0, 0};
            int64_t stride = row_length(g, i) / SAMPLE + 1;
            for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e += stride) {
                int32_t j = g->adj[e];
                sampled[0] += out_at(g, e), sampled[1] += in_at(g, e);
                counted[0] +=
                    out_at(g, e) * lesser((g->out_degree[j] - in_at(g, e)) * per_large, 1);
                counted[1] += in_at(g, e) * lesser((g->in_degree[j] - out_at(g, e)) * per_large, 1);
            }
            if (sampled[0] > 0) leaving *= counted[0] / sampled[0];
            if (sampled[1] > 0) entering *= counted[1] / sampled[1];
        }
        strength[i] = lesser(leaving, entering) + OTHER_WAY * (leaving + entering);
    }
}
