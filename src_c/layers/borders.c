/* The cheapest division of a row of bins into layers, by dynamic programming.
 *
 * Row r of the table has, for each end, the least cost of making r layers of the bins before it.
 * For any number of layers there is one row, which builds on itself. */
#include "layers/layers.h"

void dsi_cheapest_borders(int32_t bins, const double *cost, int32_t k, uint8_t *is_border,
                          dsi_run *run) {
    int64_t width = (int64_t)bins + 1;
    int32_t rows_back = k > 0; /* A layer extends a division from so many rows before its own. */
    dsi_arena arena = {run, NULL};
    double *least = TAKE(&arena, double, (k + 1) * width);
    int32_t *last_start = TAKE_ZEROED(&arena, int32_t, (k + 1) * width);
    if (run->status) goto done;
    for (int64_t cell = 0; cell < (k + 1) * width; cell++) least[cell] = INFINITY;
    least[0] = 0;

    for (int32_t row = rows_back; row <= k; row++) {
        const double *before = least + (row - rows_back) * width;
        for (int32_t end = 1; end <= bins; end++) {
            int64_t cell = row * width + end;
            for (int32_t start = 0; start < end; start++) {
                double total = before[start] + cost[end * width + start];
                if (total < least[cell]) {
                    least[cell] = total;
                    last_start[cell] = start;
                }
            }
        }
        if (tick(run, width * width / 2)) goto done;
    }

    for (int32_t row = k, end = bins; end > 0; row -= rows_back) {
        end = last_start[row * width + end];
        is_border[end] = 1;
    }
done:
    dsi_release(&arena);
}
