/* Groups of nodes on chains and in pendant trees that a good cut has no reason to split.
 *
 * Levels shrink a chain or a tree only slowly, and moves and flows crawl along it. An edge is
 * merged if any cut through it can slide to an edge that is no heavier, without losing volume. That
 * fails only where a side would pass half of the volume, so no group gets more than a small share.
 */
#include "coarsen/coarsen.h"

/* Values of reduction.leans_to, besides a neighbour. */
enum { NEITHER = -1, BOTH = -2 };
enum { PEELED = -1 }; /* A value of reduction.neighbours. */

typedef struct {
    const dsi_digraph *g;
    double cap;          /* No group grows beyond this volume. */
    int32_t *leader;     /* A forest, in which each group is a tree. */
    float *share;        /* The volume of a subtree or a leader's group, as a share of the cap. */
    int32_t *neighbours; /* Each node has so many that are not peeled. */
    int32_t *parent;     /* A peeled node hangs from this one. */
    int32_t *leans_to;   /* A chain's node may merge along its edge to this neighbour. */
    dsi_run *run;
} reduction;

static inline float share_of(const reduction *r, int32_t i) {
    return (float)lesser(r->g->vol[i] / r->cap, 2);
}

/* ---- Pendant trees ---- */

static inline int is_small_leaf(const reduction *r, int32_t i) {
    return r->neighbours[i] == 1 && r->share[i] <= 1;
}

/* Takes off leaves until no small one is left. Lists them, and returns their number. */
static int32_t peel(reduction *r, int32_t *peeled) {
    const dsi_digraph *g = r->g;
    int32_t count = 0;
    for (int32_t first = 0; first < g->n && !tick(r->run, 1); first++) {
        for (int32_t i = first; is_small_leaf(r, i); i = r->parent[i]) {
            int64_t e = g->ptr[i];
            while (r->neighbours[g->adj[e]] == PEELED) e++;
            r->parent[i] = g->adj[e];
            r->neighbours[i] = PEELED;
            r->neighbours[r->parent[i]]--;
            r->share[r->parent[i]] += r->share[i];
            peeled[count++] = i;
            tick_row(r->run, g, i);
        }
    }
    return count;
}

/* A subtree joins the group above it if it hangs by no less weight than that group does. A side
 * that holds the subtree then does better to take the whole group. */
static void merge_subtrees(reduction *r, const int32_t *peeled, int32_t count) {
    const dsi_digraph *g = r->g;
    for (int32_t k = count - 1; k >= 0 && !tick(r->run, 4); k--) {
        int32_t i = peeled[k];
        if (r->neighbours[r->parent[i]] != PEELED) continue;

        int32_t top = r->leader[r->parent[i]];
        int64_t own = entry_to(g, i, r->parent[i]);
        int64_t above = entry_to(g, top, r->parent[top]);
        if (out_at(g, own) >= out_at(g, above) && in_at(g, own) >= in_at(g, above))
            r->leader[i] = top;
    }
}

/* ---- Chains ---- */

/* A node with two neighbours leans to one if a cut between them is no lighter, either way, than a
 * cut on its other side. */
static int32_t leaning(const reduction *r, int32_t i) {
    const dsi_digraph *g = r->g;
    if (r->neighbours[i] != 2) return NEITHER;
    int64_t left = g->ptr[i];
    int64_t right = g->ptr[i + 1] - 1;
    if (row_length(g, i) > 2) {
        while (r->neighbours[g->adj[left]] == PEELED) left++;
        while (r->neighbours[g->adj[right]] == PEELED) right--;
    }

    /* The arcs from the left and to the right run the same way along the chain. */
    int to_left = in_at(g, left) >= out_at(g, right) && out_at(g, left) >= in_at(g, right);
    int to_right = in_at(g, left) <= out_at(g, right) && out_at(g, left) <= in_at(g, right);
    if (to_left && to_right) return BOTH;
    if (to_left) return g->adj[left];
    return to_right ? g->adj[right] : NEITHER;
}

static inline int leans(const reduction *r, int32_t i, int32_t to) {
    return r->leans_to[i] == BOTH || r->leans_to[i] == to;
}

/* It halves the path on its way. */
static inline int32_t find_leader(int32_t *leader, int32_t i) {
    while (leader[i] != i) {
        leader[i] = leader[leader[i]];
        i = leader[i];
    }
    return i;
}

static void unite(reduction *r, int32_t i, int32_t j) {
    int32_t first = find_leader(r->leader, i);
    int32_t second = find_leader(r->leader, j);
    float share = r->share[first] + r->share[second];
    if (first == second || share > 1) return;

    int32_t larger = r->share[first] > r->share[second] ? first : second;
    r->leader[first] = larger;
    r->leader[second] = larger;
    r->share[larger] = share;
}

/* Merges each edge whose ends both lean to it. */
static void merge_chains(reduction *r) {
    const dsi_digraph *g = r->g;
    for (int32_t i = 0; i < g->n && !tick(r->run, 4); i++) r->leans_to[i] = leaning(r, i);

    int64_t last_to_fetch = entry_count(g) - 4 * LEAD;
    for (int32_t i = 0; i < g->n && !tick_row(r->run, g, i); i++) {
        if (r->leans_to[i] == NEITHER) continue;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            if (e < last_to_fetch) {
                PREFETCH(&r->leans_to[g->adj[e + 4 * LEAD]]);
                PREFETCH(&r->leader[g->adj[e + 4 * LEAD]]);
                PREFETCH(&r->share[g->adj[e + 4 * LEAD]]);
            }
            int32_t j = g->adj[e];
            if (j < i && leans(r, i, j) && leans(r, j, i)) unite(r, i, j);
        }
    }
}

/* ---- The groups ---- */

static int32_t number_groups(reduction *r, int32_t *group) {
    int32_t count = 0;
    for (int32_t i = 0; i < r->g->n; i++)
        if (r->leader[i] == i) group[i] = count++;
    for (int32_t i = 0; i < r->g->n && !tick(r->run, 2); i++) {
        if (i + 2 * LEAD < r->g->n) PREFETCH(&r->leader[r->leader[i + 2 * LEAD]]);
        group[i] = group[find_leader(r->leader, i)];
    }
    return count;
}

int32_t dsi_reduce(const dsi_digraph *g, double cap, int32_t *group, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    reduction r = {.g = g, .cap = cap, .run = run};
    int32_t count = 0;
    r.leader = TAKE(&arena, int32_t, g->n);
    r.share = TAKE(&arena, float, g->n);
    r.neighbours = TAKE(&arena, int32_t, g->n);
    r.parent = TAKE(&arena, int32_t, g->n);
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n && !tick(run, 1); i++) {
        r.leader[i] = i;
        r.share[i] = share_of(&r, i);
        r.neighbours[i] = (int32_t)row_length(g, i);
    }

    /* `group` is scratch space until the end, and `parent` once the trees are merged. */
    if (!run->status) merge_subtrees(&r, group, peel(&r, group));
    r.leans_to = r.parent;
    if (!run->status) merge_chains(&r);
    if (!run->status) count = number_groups(&r, group);
done:
    dsi_release(&arena);
    return count;
}

int64_t dsi_arcs_between(const dsi_digraph *g, const int32_t *group, int32_t *tail, int32_t *head,
                         double *weight, dsi_run *run) {
    int64_t count = 0;
    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            if (out_at(g, e) == 0 || group[g->adj[e]] == group[i]) continue;
            tail[count] = group[i];
            head[count] = group[g->adj[e]];
            weight[count] = out_at(g, e);
            count++;
        }
    }
    return count;
}
