/* A pass over listed rows, on several threads, whose result does not depend on the threads.
 *
 * The list is taken in turns. Within a turn the threads read their slices of the rows side by side,
 * and note what they would change at the neighbours. One thread then commits those notes, in the
 * order of the list. */
#include "graph/graph.h"

enum { SLICE_SIZE = 1 << 13 }; /* A smaller slice would not pay for handing it out. */
enum { MAX_SLICES = 32 };
enum { TURN_SIZE = MAX_SLICES * SLICE_SIZE }; /* Only its last row can take a turn beyond this. */

typedef struct {
    const dsi_row_scan *scan;
    dsi_slice slices[MAX_SLICES];
    int32_t n_slices;
} turn;

int64_t dsi_max_notes(const dsi_digraph *g) {
    int64_t longest_row = 0;
    for (int32_t i = 0; i < g->n; i++)
        if (row_length(g, i) > longest_row) longest_row = row_length(g, i);
    int64_t largest_turn = TURN_SIZE + longest_row;
    return largest_turn < graph_size(g) ? largest_turn : graph_size(g);
}

/* Divides the first of the nodes into slices, and returns how many nodes that took. */
static int32_t plan_turn(turn *t, const dsi_digraph *g, const int32_t *nodes, int32_t count) {
    int32_t taken = 0;
    int64_t size = 0;
    for (t->n_slices = 0; taken < count && size < TURN_SIZE; t->n_slices++) {
        dsi_slice *s = &t->slices[t->n_slices];
        int32_t first = taken;
        int64_t size_before = size;
        int64_t due = (size / SLICE_SIZE + 1) * SLICE_SIZE;
        while (size < due && taken < count) size += row_length(g, nodes[taken++]) + 1;

        *s =
            (dsi_slice){.nodes = nodes + first, .count = taken - first, .work = size - size_before};
        if (t->scan->notes) s->notes = (char *)t->scan->notes + size_before * t->scan->note_size;
    }
    return taken;
}

static void read_slice(void *context, int32_t index, dsi_run *run) {
    turn *t = context;
    dsi_slice slice =
        t->slices[index]; /* A copy, since neighbours in the array share a cache line. */
    t->scan->read(t->scan->context, &slice);
    t->slices[index].n_notes = slice.n_notes;
    tick(run, slice.work);
}

/* Closes the gaps between the slices' notes, and returns their number. */
static int64_t gather_notes(const turn *t) {
    char *notes = t->scan->notes;
    int64_t count = t->slices[0].n_notes;
    for (const dsi_slice *s = t->slices + 1; s < t->slices + t->n_slices; s++) {
        memmove(notes + count * t->scan->note_size, s->notes,
                (size_t)(s->n_notes * t->scan->note_size));
        count += s->n_notes;
    }
    return count;
}

void dsi_scan_rows(const dsi_digraph *g, const int32_t *nodes, int32_t count, dsi_row_scan scan,
                   dsi_run *run) {
    turn t;
    t.scan = &scan;
    for (int32_t done = 0; done < count && !run->status;) {
        done += plan_turn(&t, g, nodes + done, count - done);
        if (t.n_slices == 1)
            read_slice(&t, 0, run);
        else
            dsi_parallel(run, t.n_slices, read_slice, &t);

        if (run->status || !scan.commit) continue;
        int64_t n_notes = gather_notes(&t);
        if (tick(run, n_notes) || scan.commit(scan.context, scan.notes, n_notes)) return;
    }
}
