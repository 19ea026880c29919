/* Strong components, by Tarjan's algorithm with an explicit stack. */
#include "graph/graph.h"

typedef struct {
    int64_t next; /* This entry is looked at next. */
    int32_t node, low;
} frame;

enum { UNSEEN = 0, FINISHED = INT32_MAX };

/* Most graphs that come here are strongly connected. A breadth-first search each way shows that
 * sooner than Tarjan's algorithm, and in a dense graph it leaves most rows unread. */
static int reaches_all(const dsi_digraph *g, uint8_t *seen, int32_t *queue, dsi_run *run) {
    int32_t found = 1;
    memset(seen, 0, (size_t)g->n);
    seen[queue[0] = 0] = 1;
    for (int32_t k = 0; k < found && found < g->n && !tick_row(run, g, queue[k]); k++) {
        if (k + 8 < found) {
            PREFETCH(&g->ptr[queue[k + 8]]);
            PREFETCH(&g->adj[g->ptr[queue[k + 4]]]);
            PREFETCH(weight_address(g, g->out, g->ptr[queue[k + 4]]));
        }
        for (int64_t e = g->ptr[queue[k]], end = g->ptr[queue[k] + 1]; e < end; e++) {
            uint8_t is_new = !seen[g->adj[e]] & (out_at(g, e) > 0);
            seen[g->adj[e]] |= is_new;
            queue[found] = g->adj[e];
            found += is_new;
        }
    }
    return found == g->n;
}

int32_t dsi_components(const dsi_digraph *g, int32_t *component, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    /* A node's place on the stack of open nodes, from 1, serves as its depth-first number. */
    int32_t *place = TAKE_ZEROED(&arena, int32_t, g->n),
            *open = TAKE(&arena, int32_t, (int64_t)g->n + 1);
    frame *path = TAKE(&arena, frame, g->n);
    uint8_t *seen = TAKE(&arena, uint8_t, g->n);
    int32_t count = 0, n_open = 0;
    dsi_digraph back = reversed(g);
    if (!run->status && reaches_all(g, seen, open, run) &&
        (g->out == g->in || reaches_all(&back, seen, open, run))) {
        memset(component, 0, (size_t)g->n * sizeof *component);
        count = 1;
        goto done;
    }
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
done:
    dsi_release(&arena);
    return count;
}
