/* Strong components, by Tarjan's algorithm with an explicit stack. */
#include "internal.h"

typedef struct {
    int64_t next; /* the entry to look at next */
    int32_t node, low;
} frame;

enum { UNSEEN = 0, FINISHED = INT32_MAX };

int32_t dsi_components(const dsi_graph *g, int32_t *component, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    /* A node's place on the stack of open nodes, from 1, serves as its depth-first number. */
    int32_t *place = TAKE_ZEROED(&arena, int32_t, g->n), *open = TAKE(&arena, int32_t, g->n);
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
                int32_t reached = place[g->adj[e]] | (g->out[e] > 0 ? 0 : FINISHED);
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
