/* Communities of high modularity, by the Leiden method (Traag, Waltman and van Eck).
 *
 * Nodes move to the community that suits them best. Each community is then divided into small
 * aggregates, which become the nodes of the next level and move as wholes. The moves are repeated
 * on the way back down. */
#include "coarsen/coarsen.h"
#include "parts/parts.h"

/* Moves on one level end after so many visits for each node. Later ones gain next to nothing. */
enum { VISITS = 6 };

typedef struct {
    double price;
    int32_t capacity; /* Communities are numbered below this. */

    /* By community. */
    double *share;    /* Its share of the volume. */
    int32_t *n_nodes; /* Its number of nodes on this level. */
    double *weight;   /* Its weight with the node in hand. It is zero between nodes. */

    int32_t *touched; /* The communities that the node in hand has weight with. */
    int32_t *queue;   /* The nodes to visit, in a ring. */
    uint8_t *is_queued;
    dsi_run *run;
} community_search;

/* Sums up the communities, and queues all nodes in random order. */
static void load_communities(community_search *search, const dsi_digraph *g, const int32_t *part) {
    memset(search->share, 0, (size_t)search->capacity * sizeof *search->share);
    memset(search->n_nodes, 0, (size_t)search->capacity * sizeof *search->n_nodes);
    for (int32_t i = 0; i < g->n; i++) {
        search->share[part[i]] += g->vol[i] / g->total;
        search->n_nodes[part[i]]++;

        /* Append the node, and swap it with a random place (Fisher and Yates). */
        int32_t place = random_below(search->run, i + 1);
        search->queue[i] = i;
        search->queue[i] = search->queue[place];
        search->queue[place] = i;
    }
}

/* Fills in `weight` and `touched` for node i, from the neighbours within its fence. Returns the
 * number of communities touched. */
static inline int32_t gather_weights(community_search *search, const dsi_digraph *g,
                                     const int32_t *fence, const int32_t *part, int32_t i) {
    int32_t count = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        if (fence && fence[g->adj[e]] != fence[i]) continue;
        /* Branch-free on purpose: every community is written, and kept only if it is new. */
        int32_t other = part[g->adj[e]];
        search->touched[count] = other;
        count += search->weight[other] == 0;
        search->weight[other] += both_at(g, e);
    }
    return count;
}

/* Moves the node to the best community within its fence, or to the unused community `empty`, unless
 * that is -1. Returns whether it moved. */
static int move_node(community_search *search, const dsi_digraph *g, const int32_t *fence,
                     int32_t *part, int32_t i, int32_t empty) {
    int32_t n_touched = gather_weights(search, g, fence, part, i);
    int32_t own = part[i];
    double share = g->vol[i] / g->total;
    double price = search->price * share;

    /* A gain is what the node adds to the modularity in a community, over being alone. */
    int32_t best = own;
    double best_gain =
        search->weight[own] - price * (search->share[own] - share) + NOISE * degree(g, i);
    if (best_gain < 0 && empty >= 0 && search->n_nodes[own] > 1) {
        best = empty;
        best_gain = 0;
    }
    for (int32_t k = 0; k < n_touched; k++) {
        int32_t other = search->touched[k];
        double gain = search->weight[other] - price * search->share[other];
        search->weight[other] = 0;
        if (other == own || gain <= best_gain) continue;
        best = other;
        best_gain = gain;
    }
    tick_row(search->run, g, i);
    if (best == own) return 0;

    search->share[own] -= share;
    search->share[best] += share;
    search->n_nodes[own]--;
    search->n_nodes[best]++;
    part[i] = best;
    return 1;
}

/* Visits every node, and again those whose neighbours have left for another community. */
static void move_all(community_search *search, const dsi_level *level, int32_t *part) {
    const dsi_digraph *g = &level->g;
    load_communities(search, g, part);
    memset(search->is_queued, 1, (size_t)g->n);

    int32_t head = 0;
    int32_t tail = 0;
    int32_t waiting = g->n;
    int32_t unused = 0; /* The search for an empty community goes on from here. */
    int64_t max_visits = (int64_t)VISITS * g->n;
    for (int64_t visits = 0; waiting > 0 && visits < max_visits && !search->run->status; visits++) {
        if (head + LEAD < g->n) prefetch_rows(g, search->queue, head, 1);
        int32_t i = search->queue[head];
        head = head + 1 < g->n ? head + 1 : 0;
        waiting--;
        search->is_queued[i] = 0;

        while (unused < search->capacity && search->n_nodes[unused]) unused++;
        int32_t empty = unused < search->capacity ? unused : -1;
        if (!move_node(search, g, level->group, part, i, empty)) continue;

        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            if (search->is_queued[j] || part[j] == part[i]) continue;
            search->is_queued[j] = 1;
            search->queue[tail] = j;
            tail = tail + 1 < g->n ? tail + 1 : 0;
            waiting++;
        }
    }
}

/* Fills level->parent with aggregates, and returns their number. Each node that is still alone
 * joins an aggregate of its community. */
static int32_t aggregate(community_search *search, const dsi_level *level, const int32_t *part) {
    const dsi_digraph *g = &level->g;
    int32_t *parent = level->parent;
    for (int32_t i = 0; i < g->n; i++) parent[i] = i;
    load_communities(search, g, parent);
    for (int32_t k = 0; k < g->n && !search->run->status; k++) {
        if (k + LEAD < g->n) prefetch_rows(g, search->queue, k, 1);
        int32_t i = search->queue[k];
        if (search->n_nodes[parent[i]] == 1) move_node(search, g, part, parent, i, -1);
    }

    /* Number them as they first appear. No node then has a parent with a higher number, so one
     * array can take the partition from level to level. */
    int32_t *number = search->n_nodes; /* The counts are no longer needed. */
    int32_t count = 0;
    for (int32_t i = 0; i < g->n; i++) number[i] = -1;
    for (int32_t i = 0; i < g->n; i++) {
        if (number[parent[i]] < 0) number[parent[i]] = count++;
        parent[i] = number[parent[i]];
    }
    return count;
}

int32_t dsi_find_communities(const dsi_digraph *g, double price, const int32_t *fence,
                             int32_t *part, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    community_search search = {.price = price, .capacity = g->n, .run = run};
    search.share = TAKE(&arena, double, g->n);
    search.n_nodes = TAKE(&arena, int32_t, g->n);
    search.weight = TAKE_ZEROED(&arena, double, g->n);
    search.touched = TAKE(&arena, int32_t, (int64_t)g->n + 1);
    search.queue = TAKE(&arena, int32_t, g->n);
    search.is_queued = TAKE(&arena, uint8_t, g->n);
    dsi_level levels[DSI_MAX_LEVELS] = {{.g = *g, .group = fence}};
    levels[0].mass = TAKE_ZEROED(&arena, float, g->n);
    levels[0].parent = TAKE(&arena, int32_t, g->n);

    /* Up the levels, */
    int top = 0;
    for (; !run->status; top++) {
        dsi_level *level = &levels[top];
        move_all(&search, level, part);
        int32_t count = aggregate(&search, level, part);
        if (count == level->g.n || top + 1 == DSI_MAX_LEVELS) break;
        if (!dsi_contract(level, count, INT64_MAX, &levels[top + 1], &arena)) break;
        for (int32_t i = 0; i < level->g.n; i++) part[level->parent[i]] = part[i];
    }

    /* and down again. */
    for (int k = top - 1; k >= 0 && !run->status; k--) {
        const dsi_level *level = &levels[k];
        for (int32_t i = level->g.n - 1; i >= 0; i--) part[i] = part[level->parent[i]];
        move_all(&search, level, part);
    }
    dsi_release(&arena);
    return run->status ? 0 : dsi_connected_pieces(g, part, run);
}
