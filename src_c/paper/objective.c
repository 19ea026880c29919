/* The paper's objective r(x) = (vol(V) |x|_inf - I+(x) - J(x)) / 2N(x).
 *
 * I+ is homogeneous, so it equals <x, p> and needs no pass over the arcs. */
#include "paper/iterate.h"

/* A weighted median of x by quickselect, with the list as scratch space. Expected O(n). */
static double select_median(const dsi_iterate *it, dsi_run *run) {
    int32_t *list = it->list, begin = 0, end = it->g.n;
    double wanted = it->g.total / 2;
    for (int32_t i = 0; i < end; i++) list[i] = i;
    for (;;) {
        double pivot = it->x[list[begin + random_below(run, end - begin)]], below = 0, at = 0;
        int32_t low = begin, high = end;
        for (int32_t k = begin; k < high;) {
            int32_t i = list[k];
            if (it->x[i] > pivot) {
                list[k] = list[--high];
                list[high] = i;
            } else if (it->x[i] < pivot) {
                below += it->g.vol[i];
                list[k++] = list[low];
                list[low++] = i;
            } else {
                at += it->g.vol[i];
                k++;
            }
        }
        if (tick(run, end - begin)) return pivot;
        if (below >= wanted && low > begin) {
            end = low;
        } else if (below + at < wanted && high < end) {
            wanted -= below + at;
            begin = high;
        } else {
            return pivot;
        }
    }
}

void dsi_evaluate(dsi_iterate *it, dsi_run *run) {
    static const double ONE_AT_2[5] = {0, 0, 1, 0, 0};
    const dsi_digraph *g = &it->g;
    double gap = 0, j0 = 0, spread = 0, low = 0, middle = 0, high = 0;
    for (int32_t i = 0; i < g->n; i++) {
        const double *is = ONE_AT_2 + 2 - it->sign[i];
        gap += degree(g, i) - it->x[i] * it->plus[i].p;
        j0 += (g->out_degree[i] - g->in_degree[i]) * it->x[i];
        low += g->vol[i] * is[-1];
        middle += g->vol[i] * is[0];
        high += g->vol[i] * is[1];
    }
    if (it->ternary) {
        it->median = low >= middle + high ? -1 : high > low + middle ? 1 : 0;
        it->b = it->median < 0 ? low : it->median > 0 ? high : middle;
        it->a = it->median < 0 ? -middle - high : it->median > 0 ? low + middle : low - high;
        spread = low * (it->median + 1) + middle * fabs(it->median) + high * (1 - it->median);
    } else {
        it->median = select_median(it, run);
        it->a = it->b = 0;
        for (int32_t i = 0; i < g->n; i++) {
            double offset = it->x[i] - it->median;
            spread += g->vol[i] * fabs(offset);
            it->a += g->vol[i] * ((offset < 0) - (offset > 0));
            it->b += g->vol[i] * (offset == 0);
        }
    }
    it->j0 = j0;
    it->r = spread > 0 ? greater(gap - fabs(j0), 0) / (2 * spread) : INFINITY;
    tick(run, g->n);
}
