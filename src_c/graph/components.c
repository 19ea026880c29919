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

/* A breadth-first search from node 0. In a dense graph it leaves most rows unread. */
static void search_one_way(void *context, int32_t way, dsi_run *run) {
    reach_test *test = context;
    const dsi_digraph g = way == BACKWARDS ? reversed(test->graph) : *test->graph;
    dsi_arena arena = {run, NULL};
    int32_t *queue = TAKE(&arena, int32_t, (int64_t)g.n + 1);
    uint64_t *seen = TAKE_ZEROED(&arena, uint64_t, g.n / 64 + 1); /* One bit for each node. */
    uint64_t *scratch = TAKE_ZEROED(&arena, uint64_t, g.n / 64 + 1);
    if (!run->status) {
        queue[0] = 0;
        seen[0] = 1;
    }

    int32_t found = 1;
    int32_t level_end = 1;
    for (int32_t k = 0; k < found && found < g.n && !run->status; k++) {
        if (k == level_end) {
            level_end = found;
            dsi_order_for_cache(g.n, queue + k, level_end - k, scratch);
        }
        if (k + LEAD < found) prefetch_rows(&g, queue, k, 1);

        int32_t i = queue[k];
        int64_t end = g.ptr[i + 1];
        for (int64_t e = g.ptr[i]; e < end; e++) {
            /* Branch-free on purpose: every neighbour is written, and kept only if it is new. */
            uint32_t j = (uint32_t)g.adj[e];
            uint64_t is_new = (~seen[j / 64] >> (j % 64)) & (out_at(&g, e) > 0);
            seen[j / 64] |= is_new << (j % 64);
            queue[found] = (int32_t)j;
            found += (int32_t)is_new;
        }
        tick_row(run, &g, i);
    }
    test->reaches_all[way] = found == g.n;
    dsi_release(&arena);
}

static void search_each_way(void *context, int32_t index, dsi_run *run) {
    reach_test *test = context;
    (void)index;
    dsi_parallel(run, is_undirected(test->graph) ? 1 : 2, search_one_way, test);
}

int dsi_is_strongly_connected(const dsi_digraph *g, int32_t workers, dsi_run *run) {
    reach_test test = {.graph = g};
    if (is_undirected(g)) { /* One search is enough. */
        test.reaches_all[BACKWARDS] = 1;
        workers = 1;
    }
    dsi_with_team(run, workers, search_each_way, &test);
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
