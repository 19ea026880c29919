/* Contraction: one node for each cluster, with the weights of parallel arcs added up. */
#include "coarsen.h"

typedef struct {
    int32_t *adj;
    double *out, *in;
    int64_t *slot; /* where each neighbour stands, if that is in the row being written */
} rows;

/* Adds node i's entries to the row that spans [begin, end), and returns the new end. */
static inline int64_t merge_row(const dsi_level *fine, int32_t i, rows r, int64_t begin,
                                int64_t end, int symmetric) {
    const dsi_graph g = fine->g;
    const int32_t *parent = fine->parent;
    for (int64_t e = g.ptr[i], stop = g.ptr[i + 1]; e < stop; e++) {
        /* The next free entry is always prepared, so that a new neighbour needs no branch. */
        int32_t other = r.adj[end] = parent[g.adj[e]];
        int64_t slot = r.slot[other], is_new = slot < begin;
        slot += (end - slot) & -is_new;
        r.slot[other] = slot;
        r.out[end] = 0;
        r.out[slot] += g.out[e];
        if (!symmetric) {
            r.in[end] = 0;
            r.in[slot] += g.in[e];
        }
        end += is_new;
    }
    return end;
}

int dsi_contract(const dsi_level *fine, int32_t count, int64_t room, dsi_level *coarse,
                 dsi_arena *arena) {
    const dsi_graph *g = &fine->g;
    dsi_run *run = arena->run;
    dsi_arena scratch = {run, NULL};
    int symmetric = g->out == g->in, fits = 0;
    int32_t *first = TAKE(&scratch, int32_t, count), *next = TAKE(&scratch, int32_t, g->n);
    int64_t *ptr = TAKE(arena, int64_t, count + 1), spare = room + count + 1;
    rows r = {.slot = TAKE(&scratch, int64_t, count)};
    r.adj = TAKE(arena, int32_t, spare + 1);
    r.in = r.out = TAKE(arena, double, spare + 1);
    if (!symmetric) r.in = TAKE(arena, double, spare + 1);
    double *sums = TAKE(arena, double, 4 * (int64_t)count);
    uint8_t *bytes = TAKE(arena, uint8_t, 2 * (int64_t)count);
    int32_t *parent = TAKE(arena, int32_t, count);
    if (run->status) goto done;
    double *vol = sums, *mass = vol + count, *out_degree = mass + count;
    double *in_degree = out_degree + count;
    uint8_t *side = bytes, *group = fine->group ? bytes + count : NULL;

    for (int32_t c = 0; c < count; c++) first[c] = -1, r.slot[c] = -1;
    for (int32_t i = g->n - 1; i >= 0; i--) {
        next[i] = first[fine->parent[i]];
        first[fine->parent[i]] = i;
    }
    int64_t end = ptr[0] = 0, read = 0, entries = g->ptr[g->n];
    for (int32_t c = 0; c < count; c++) {
        int64_t begin = end;
        r.slot[c] = spare; /* arcs inside the cluster fall into a bin past the end */
        r.out[spare] = r.in[spare] = vol[c] = mass[c] = 0;
        for (int32_t i = first[c]; i >= 0; i = next[i]) {
            if (next[i] >= 0) PREFETCH(&g->adj[g->ptr[next[i]]]);
            end = symmetric ? merge_row(fine, i, r, begin, end, 1)
                            : merge_row(fine, i, r, begin, end, 0);
            vol[c] += g->vol[i];
            mass[c] += fine->mass[i];
            read += row_length(g, i);
            if (tick(run, 2 * row_length(g, i) + 4)) goto done;
        }
        r.slot[c] = -1;
        double leaving = 0, entering = 0;
        for (int64_t e = begin; e < end; e++) leaving += r.out[e], entering += r.in[e];
        out_degree[c] = leaving;
        in_degree[c] = entering;
        ptr[c + 1] = end;
        side[c] = fine->side[first[c]];
        if (group) group[c] = fine->group[first[c]];
        /* An eighth of the way in, the pace already tells whether the room will do. */
        if (end > room || (read > entries / 8 && (double)end * (double)entries >
                                                     1.25 * (double)room * (double)read))
            goto done;
    }
    dsi_graph merged = {count, ptr, r.adj, r.out, r.in, out_degree, in_degree, vol, g->total};
    *coarse = (dsi_level){merged, mass, group, parent, side};
    fits = 1;
done:
    dsi_release(&scratch);
    return fits;
}
