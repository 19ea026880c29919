/* Strong components, by Tarjan's algorithm with an explicit stack, and a quicker test for whether
 * there is only one. */
#include "graph/graph.h"

enum { VISIT_WORK = 8 }; /* A visit to a node counts this much work besides its entries. */

/* ---- Whether node 0 reaches every node, along the arcs and against them ---- */

enum { FORWARDS, BACKWARDS };

typedef struct {
    const dsi_digraph *graph;
    int reaches_all[2];
} reach_test;

typedef struct {
    dsi_digraph g;
    uint64_t *seen; /* One bit for each node. */
    int32_t *queue, found;
} reach;

static inline int is_unseen(const uint64_t *seen, uint32_t j) {
    return (~seen[j / 64] >> (j % 64)) & 1;
}

/* This and the next are branch-free on purpose: each node is written, and kept only if new. */
static void note_unseen(void *context, dsi_slice *slice) {
    const reach r = *(reach *)context;
    const int32_t *nodes = slice->nodes;
    int32_t *unseen = slice->notes;
    int64_t noted = 0;
    for (int32_t k = 0; k < slice->count; k++) {
        if (k + LEAD < slice->count) prefetch_rows(&r.g, nodes, k, 1);
        for (int64_t e = r.g.ptr[nodes[k]], end = r.g.ptr[nodes[k] + 1]; e < end; e++) {
            unseen[noted] = r.g.adj[e];
            noted += is_unseen(r.seen, (uint32_t)r.g.adj[e]) & (out_at(&r.g, e) > 0);
        }
    }
    slice->n_notes = noted;
}

static int queue_unseen(void *context, const void *notes, int64_t count) {
    reach *r = context;
    int32_t found = r->found;
    for (int64_t k = 0; k < count; k++) {
        uint32_t j = ((const uint32_t *)notes)[k];
        r->queue[found] = (int32_t)j;
        found += is_unseen(r->seen, j);
        r->seen[j / 64] |= UINT64_C(1) << (j % 64);
    }
    r->found = found;
    return found == r->g.n;
}

/* A breadth-first search from node 0. In a dense graph it leaves most rows unread. */
static void search_one_way(void *context, int32_t way, dsi_run *run) {
    reach_test *test = context;
    reach r = {.g = way == BACKWARDS ? reversed(test->graph) : *test->graph};
    int32_t n = r.g.n;
    dsi_arena arena = {run, NULL};
    r.queue = TAKE(&arena, int32_t, (int64_t)n + 1);
    r.seen = TAKE_ZEROED(&arena, uint64_t, n / 64 + 1);
    uint64_t *scratch = TAKE_ZEROED(&arena, uint64_t, n / 64 + 1);
    int32_t *notes = TAKE(&arena, int32_t, dsi_max_notes(&r.g));
    if (!run->status) queue_unseen(&r, &(int32_t){0}, 1);

    dsi_row_scan scan = {note_unseen, queue_unseen, &r, notes, sizeof *notes};
    for (int32_t begin = 0; begin < r.found && r.found < n && !run->status;) {
        int32_t end = r.found;
        dsi_order_for_cache(n, r.queue + begin, end - begin, scratch);
        dsi_scan_rows(&r.g, r.queue + begin, end - begin, scan, run);
        begin = end;
    }
    test->reaches_all[way] = r.found == n;
    dsi_release(&arena);
}

static void search_each_way(void *context, int32_t index, dsi_run *run) {
    reach_test *test = context;
    (void)index;
    dsi_parallel(run, is_undirected(test->graph) ? 1 : 2, search_one_way, test);
}

int dsi_is_strongly_connected(const dsi_digraph *g, int32_t workers, dsi_run *run) {
    reach_test test = {.graph = g};
    test.reaches_all[BACKWARDS] = is_undirected(g); /* One search is then enough. */
    int is_small = dsi_block_count(g) == 1;         /* Starting a thread would take longer. */
    dsi_with_team(run, is_small ? 1 : workers, search_each_way, &test);
    return test.reaches_all[FORWARDS] && test.reaches_all[BACKWARDS];
}

/* ---- Tarjan's algorithm ---- */

/* A node is open from its first visit until its component is known. Its place on the stack of open
 * nodes, counted from 1, serves as its depth-first number. Other nodes have these places. */
enum { UNSEEN = 0, FINISHED = INT32_MAX };

/* A node on the path of the depth-first search. */
typedef struct {
    int64_t next; /* The entry to look at next. */
    int32_t node;
    int32_t low; /* The lowest place that it is known to reach. */
} frame;

/* Reads on in the node's row up to an unseen successor. Returns that, or -1 at the row's end. */
static inline int32_t next_unseen(const dsi_digraph *g, const int32_t *place, frame *top) {
    int64_t e = top->next;
    int64_t end = g->ptr[top->node + 1];
    int32_t low = top->low;
    int32_t unseen = -1;
    for (; e < end && unseen < 0; e++) {
        /* An entry without an arc reads as a finished node, which spares a branch. */
        int32_t reached = place[g->adj[e]] | (out_at(g, e) > 0 ? 0 : FINISHED);
        if (reached == UNSEEN)
            unseen = g->adj[e];
        else
            low = reached < low ? reached : low;
    }
    top->next = e;
    top->low = low;
    return unseen;
}

int32_t dsi_components(const dsi_digraph *g, int32_t *component, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int32_t *place = TAKE_ZEROED(&arena, int32_t, g->n);
    int32_t *open = TAKE(&arena, int32_t, (int64_t)g->n + 1);
    frame *path = TAKE(&arena, frame, g->n);
    int32_t count = 0;
    int32_t n_open = 0;

    for (int32_t root = 0; root < g->n && !run->status; root++) {
        if (place[root] != UNSEEN) continue;
        int32_t depth = 0;
        int32_t unseen = root;
        do {
            if (unseen >= 0) {
                open[n_open++] = unseen;
                place[unseen] = n_open;
                path[depth++] = (frame){.next = g->ptr[unseen], .node = unseen, .low = n_open};
            }
            frame *top = &path[depth - 1];
            int64_t first_entry = top->next;
            unseen = next_unseen(g, place, top);
            if (tick(run, top->next - first_entry + VISIT_WORK)) break;
            if (unseen >= 0) continue;

            /* If the node reaches no earlier open one, it and the later ones are a component. */
            int32_t low = top->low;
            if (low == place[top->node]) {
                for (; n_open >= low; n_open--) {
                    int32_t i = open[n_open - 1];
                    component[i] = count;
                    place[i] = FINISHED;
                }
                count++;
            }
            depth--;
            if (depth > 0 && low < path[depth - 1].low) path[depth - 1].low = low;
        } while (depth > 0);
    }
    dsi_release(&arena);
    return count;
}
