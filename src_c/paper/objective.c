/* The paper's objective r(x) = (vol(V) |x|_inf - I+(x) - J(x)) / 2N(x).
 *
 * I+ is homogeneous, so it equals <x, p> and needs no pass over the arcs. */
#include "paper/iterate.h"

/* A median of x, weighted by volume. It is a quickselect, with the list as scratch space. Expected
 * O(n). */
static double select_median(const dsi_iterate *it, dsi_run *run) {
    const double *vol = it->graph.vol;
    int32_t *list = it->list;
    int32_t begin = 0;
    int32_t end = it->graph.n;
    double wanted = it->graph.total / 2;
    for (int32_t i = 0; i < end; i++) list[i] = i;

    for (;;) {
        /* Move the nodes below the pivot to before `low`, and those above it to `high` and on. */
        double pivot = it->x[list[begin + random_below(run, end - begin)]];
        double vol_below = 0;
        double vol_at = 0;
        int32_t low = begin;
        int32_t high = end;
        int32_t k = begin;
        while (k < high) {
            int32_t i = list[k];
            if (it->x[i] > pivot) {
                high--;
                list[k] = list[high];
                list[high] = i;
            } else if (it->x[i] < pivot) {
                vol_below += vol[i];
                list[k] = list[low];
                list[low] = i;
                low++;
                k++;
            } else {
                vol_at += vol[i];
                k++;
            }
        }
        if (tick(run, end - begin)) return pivot;

        if (vol_below >= wanted && low > begin) {
            end = low;
        } else if (vol_below + vol_at < wanted && high < end) {
            wanted -= vol_below + vol_at;
            begin = high;
        } else {
            return pivot;
        }
    }
}

/* Sets the median and its volumes for a ternary x, from the volumes at -1, 0 and 1.
 * Returns N(x). */
static double ternary_spread(dsi_iterate *it, double low, double middle, double high) {
    if (low >= middle + high) {
        it->median = -1;
        it->vol_difference = -middle - high;
        it->median_vol = low;
    } else if (high > low + middle) {
        it->median = 1;
        it->vol_difference = low + middle;
        it->median_vol = high;
    } else {
        it->median = 0;
        it->vol_difference = low - high;
        it->median_vol = middle;
    }
    return low * (it->median + 1) + middle * fabs(it->median) + high * (1 - it->median);
}

/* The same for any x. */
static double real_spread(dsi_iterate *it, dsi_run *run) {
    const dsi_digraph *g = &it->graph;
    double spread = 0;
    it->median = select_median(it, run);
    it->vol_difference = 0;
    it->median_vol = 0;
    for (int32_t i = 0; i < g->n; i++) { /* Branch-free on purpose. */
        double offset = it->x[i] - it->median;
        spread += g->vol[i] * fabs(offset);
        it->vol_difference += g->vol[i] * -sign_of(offset);
        it->median_vol += g->vol[i] * BIT[offset == 0];
    }
    return spread;
}

void dsi_evaluate(dsi_iterate *it, dsi_run *run) {
    const dsi_digraph *g = &it->graph;
    double numerator = 0; /* Without J(x). */
    double j0 = 0;
    double low = 0;
    double middle = 0;
    double high = 0;
    for (int32_t i = 0; i < g->n; i++) {
        /* Branch-free on purpose: has_sign[s] is 1 for the node's sign s, and 0 for the others. */
        static const double ONE_IN_MIDDLE[5] = {0, 0, 1, 0, 0};
        const double *has_sign = ONE_IN_MIDDLE + 2 - it->sign[i];
        numerator += degree(g, i) - it->x[i] * it->interval[i].p;
        j0 += imbalance(g, i) * it->x[i];
        low += g->vol[i] * has_sign[-1];
        middle += g->vol[i] * has_sign[0];
        high += g->vol[i] * has_sign[1];
    }

    double spread = it->is_ternary ? ternary_spread(it, low, middle, high) : real_spread(it, run);
    it->j0 = j0;
    it->r = spread > 0 ? greater(numerator - fabs(j0), 0) / (2 * spread) : INFINITY;
    tick(run, g->n);
}
