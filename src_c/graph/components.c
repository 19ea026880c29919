/* Strong components, by Tarjan's algorithm with an explicit stack. */
#include "graph/graph.h"

typedef struct {
    int64_t next; /* This entry is looked at next. */
    int32_t node, low;
} frame;

enum { UNSEEN = 0, FINISHED = INT32_MAX };

/* A breadth-first search each way from node 0. In a dense graph it leaves most rows unread. */
typedef struct {
    const dsi_digraph *g;
    int reaches_all[2];
} reach;

static void search_one_way(void *context, int32_t backwards, dsi_run *run) {
    reach *r = context;
    const dsi_digraph g = backwards ? reversed(r->g) : *r->g;
    dsi_arena arena = {run, NULL};
    int32_t *queue = TAKE(&arena, int32_t, (int64_t)g.n + 1), found = 1;
    uint64_t *seen = TAKE_ZEROED(&arena, uint64_t, g.n / 64 + 1);
    uint64_t *bits = TAKE_ZEROED(&arena, uint64_t, g.n / 64 + 1);
    if (!run->status) seen[queue[0] = 0] = 1;
    for (int32_t k = 0, level_end = 1; k < found && found < g.n && !run->status; k++) {
        if (k == level_end) dsi_order_for_cache(g.n, queue + k, (level_end = found) - k, bits);
        if (k + LEAD < found) prefetch_rows(&g, queue, k, 1);
        for (int64_t e = g.ptr[queue[k]], end = g.ptr[queue[k] + 1]; e < end; e++) {
            uint32_t j = (uint32_t)g.adj[e];
            uint64_t is_new = ~seen[j / 64] >> j % 64 & (out_at(&g, e) > 0);
            seen[j / 64] |= is_new << j % 64;
            queue[found] = (int32_t)j;
            found += (int32_t)is_new;
        }
        tick_row(run, &g, queue[k]);
    }
    r->reaches_all[backwards] = found == g.n;
    dsi_release(&arena);
}

static void search_each_way(void *context, int32_t index, dsi_run *run) {
    reach *r = context;
    (void)index;
    dsi_parallel(run, r->reaches_all[1] ? 1 : 2, search_one_way, r);
}

int dsi_is_strongly_connected(const dsi_digraph *g, int32_t workers, dsi_run *run) {
    reach r = {g, {0, g->out == g->in}};
    dsi_with_team(run, r.reaches_all[1] ? 1 : workers, search_each_way, &r);
    return r.reaches_all[0] && r.reaches_all[1];
}

int32_t dsi_components(const dsi_digraph *g, int32_t *component, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    /* A node's place on the stack of open nodes, from 1, serves as its depth-first number. */
    int32_t *place = TAKE_ZEROED(&arena, int32_t, g->n),
            *open = TAKE(&arena, int32_t, (int64_t)g->n + 1);
    frame *path = TAKE(&arena, frame, g->n);
    int32_t count = 0, n_open = 0;
    for (int32_t root = 0; root < g->n && !run->status; root++) {
        int32_t depth = 0, entering = place[root] == UNSEEN ? root : -1;
        while (entering >= 0 || depth > 0) {
            if (entering >= 0) {
                open[n_open++] = entering;
                place[entering] = n_open;
                path[depth++] = (frame){g->ptr[entering], entering, n_open};
            }
            frame *top = &path[depth - 1];
            int64_t e = top->next, end = g->ptr[top->node + 1];
            int32_t low = top->low;
            for (entering = -1; e < end && entering < 0; e++) {
                /* An entry without an arc reads as a finished node, which spares a branch. */
                int32_t reached = place[g->adj[e]] | (out_at(g, e) > 0 ? 0 : FINISHED);
                if (reached == UNSEEN)
                    entering = g->adj[e];
                else
                    low = reached < low ? reached : low;
            }
            if (tick(run, e - top->next + 8)) break;
            top->next = e;
            top->low = low;
            if (entering >= 0) continue;
            if (low == place[top->node]) {
                while (n_open >= low) {
                    component[open[--n_open]] = count;
                    place[open[n_open]] = FINISHED;
                }
                count++;
            }
            if (--depth > 0 && low < path[depth - 1].low) path[depth - 1].low = low;
        }
    }
    dsi_release(&arena);
    return count;
}
