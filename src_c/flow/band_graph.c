/* The nodes along a cut's boundary, as a small graph of their own.
 *
 * A flow passes over the band a hundred times, so it pays to copy it into memory that is compact
 * and in the order of the layers, however the user numbered the nodes. */
#include "flow/band.h"

/* Lists the nodes with a neighbour on the other side, and notes the cut's weight. */
static int32_t list_boundary(const dsi_digraph *g, const uint8_t *side, uint8_t *seen,
                             int32_t *list, double *cut, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    uint8_t *is_border = TAKE(&arena, uint8_t, g->n);
    if (!run->status) dsi_mark_border(g, side, 1, is_border, run);

    int32_t listed = 0;
    for (int32_t i = 0; i < g->n && !run->status; i++) {
        if (!is_border[i]) continue;
        if (tick_row(run, g, i)) break;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            if (side[j]) continue;
            *cut += out_at(g, e);
            if (!seen[i]) list[listed++] = i;
            if (!seen[j]) list[listed++] = j;
            seen[i] = seen[j] = 1;
        }
    }
    dsi_release(&arena);
    return listed;
}

/* Takes the nodes nearest the boundary, for as long as their side has room. */
static void grow(dsi_band *band, const dsi_digraph *g, const uint8_t *side, const double room[2],
                 double layers, dsi_run *run) {
    dsi_arena scratch = {run, NULL};
    int32_t *queue = TAKE(&scratch, int32_t, (int64_t)g->n + 1), listed = 0;
    uint8_t *seen = TAKE_ZEROED(&scratch, uint8_t, g->n);
    if (!run->status) listed = list_boundary(g, side, seen, queue, &band->cut, run);
    double rim = 0;
    for (int32_t k = 0; k < listed; k++) rim += g->vol[queue[k]] / 2;
    double left[2] = {lesser(room[0], layers * rim), lesser(room[1], layers * rim)};
    for (int32_t k = 0; k < listed; k++) {
        int32_t i = queue[k];
        if (k + LEAD < listed) {
            prefetch_rows(g, queue, k, 1);
            PREFETCH(&g->vol[queue[k + LEAD]]);
        }
        if (g->vol[i] > left[side[i]]) continue;
        if (tick_row(run, g, i)) break;
        left[side[i]] -= g->vol[i];
        band->vol += g->vol[i];
        band->inner += side[i];
        queue[band->size++] = i;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            queue[listed] = g->adj[e];
            listed += !seen[g->adj[e]];
            seen[g->adj[e]] = 1;
        }
    }
    for (int32_t k = 0, inner = band->inner, outer = inner; k < band->size; k++)
        band->nodes[side[queue[k]] ? --inner : outer++] = queue[k];
    dsi_release(&scratch);
}

/* Each node in turn appends itself to the rows of its neighbours, which leaves those sorted. Its
 * entries to the rest of the graph fill its own row from the end. */
static void copy_rows(dsi_band *band, const dsi_digraph *g, const uint8_t *side, dsi_arena *arena) {
    dsi_run *run = arena->run;
    dsi_arena scratch = {run, NULL};
    int32_t size = band->size, width = g->width;
    int32_t *number = TAKE(&scratch, int32_t, g->n);
    int64_t *next = TAKE(&scratch, int64_t, size), *ptr = TAKE(arena, int64_t, (int64_t)size + 3);
    double *vol = TAKE(arena, double, size);
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n; i++) number[i] = size + side[i];
    ptr[0] = 0;
    for (int32_t v = 0; v < size; v++) {
        int32_t i = band->nodes[v];
        number[i] = v;
        vol[v] = g->vol[i];
        next[v] = ptr[v];
        ptr[v + 1] = ptr[v] + row_length(g, i);
    }
    ptr[size + 2] = ptr[size + 1] = ptr[size];
    int32_t *adj = TAKE(arena, int32_t, ptr[size]);
    void *out = dsi_take(arena, ptr[size], (size_t)width, 0);
    void *in = g->out == g->in ? out : dsi_take(arena, ptr[size], (size_t)width, 0);
    for (int32_t v = 0; v < size && !tick_row(run, g, band->nodes[v]); v++) {
        int32_t i = band->nodes[v];
        int64_t last = ptr[v + 1];
        if (v + LEAD < size) prefetch_rows(g, band->nodes, v, 1);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t u = number[g->adj[e]], is_beyond = u >= size;
            int64_t slot = is_beyond ? --last : next[u]++;
            adj[slot] = is_beyond ? u : v;
            set_weight(is_beyond ? out : in, width, slot, out_at(g, e));
            set_weight(is_beyond ? in : out, width, slot, in_at(g, e));
        }
    }
    band->g = (dsi_digraph){size + 2, ptr, adj, out, in, g->width, NULL, NULL, vol, g->total};
done:
    dsi_release(&scratch);
}

dsi_band dsi_band_new(const dsi_digraph *g, const uint8_t *side, const double room[2],
                      double layers, dsi_arena *arena) {
    dsi_band band = {.nodes = TAKE(arena, int32_t, g->n)};
    grow(&band, g, side, room, layers, arena->run);
    if (band.size) copy_rows(&band, g, side, arena);
    return band;
}
