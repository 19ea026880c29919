/* A pass over listed rows, on several threads, whose result does not depend on the threads.
 *
 * The list is taken in turns. Within a turn the threads read their shares of the rows side by side,
 * and note what they would change at the neighbours. One thread then commits those notes, in the
 * order of the list. */
#include "graph/graph.h"

enum { SHARE_SIZE = 1 << 13 }; /* A smaller share would not pay for handing it out. */
enum { MAX_SHARES = 32 };
enum { TURN_SIZE = MAX_SHARES * SHARE_SIZE }; /* Only its last row can take a turn beyond this. */

typedef struct {
    const dsi_row_scan *scan;
    dsi_share shares[MAX_SHARES];
    int32_t n_shares;
} turn;

int64_t dsi_max_notes(const dsi_digraph *g) {
    int64_t longest_row = 0;
    for (int32_t i = 0; i < g->n; i++)
        if (row_length(g, i) > longest_row) longest_row = row_length(g, i);
    int64_t largest_turn = TURN_SIZE + longest_row;
    return largest_turn < graph_size(g) ? largest_turn : graph_size(g);
}

/* Divides the first of the nodes into shares, and returns how many nodes that took. */
static int32_t plan_turn(turn *t, const dsi_digraph *g, const int32_t *nodes, int32_t count) {
    int32_t taken = 0;
    int64_t size = 0;
    for (t->n_shares = 0; taken < count && size < TURN_SIZE; t->n_shares++) {
        dsi_share *s = &t->shares[t->n_shares];
        int32_t first = taken;
        int64_t size_before = size;
        int64_t due = (size / SHARE_SIZE + 1) * SHARE_SIZE;
        while (size < due && taken < count) size += row_length(g, nodes[taken++]) + 1;

        *s =
            (dsi_share){.nodes = nodes + first, .count = taken - first, .work = size - size_before};
        if (t->scan->notes) s->notes = (char *)t->scan->notes + size_before * t->scan->note_size;
    }
    return taken;
}

static void read_share(void *context, int32_t index, dsi_run *run) {
    turn *t = context;
    dsi_share share =
        t->shares[index]; /* A copy, since neighbours in the array share a cache line. */
    t->scan->read(t->scan->context, &share);
    t->shares[index].n_notes = share.n_notes;
    tick(run, share.work);
}

/* Closes the gaps between the shares' notes, and returns their number. */
static int64_t gather_notes(const turn *t) {
    char *notes = t->scan->notes;
    int64_t count = t->shares[0].n_notes;
    for (const dsi_share *s = t->shares + 1; s < t->shares + t->n_shares; s++) {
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
        if (t.n_shares == 1)
            read_share(&t, 0, run);
        else
            dsi_parallel(run, t.n_shares, read_share, &t);

        if (run->status || !scan.commit) continue;
        int64_t n_notes = gather_notes(&t);
        if (tick(run, n_notes) || scan.commit(scan.context, scan.notes, n_notes)) return;
    }
}
