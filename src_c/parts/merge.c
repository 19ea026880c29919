/* Merging pieces into k parts. Each round merges the pairs that lower the sum of the ratios most,
 * so poor pieces grow together while good ones are left alone. It can also go by modularity.
 *
 * A round works on the graph whose nodes are the present pieces. */
#include "coarsen/coarsen.h"
#include "parts/state.h"

enum { ROUND_SHARE = 4 }; /* A round aims at one in so many of the merges that are still to do. */
enum { POOR_ROUND = 32 }; /* It is poor if it does less than one in so many of those. */
enum { PAIR_WORK = 4 };   /* Pricing a merge counts this much work. */

typedef struct {
    const dsi_parts_problem *problem;
    int only_neighbours;

    /* By present piece. Between rounds, `partner` and `order` serve as scratch space. */
    int32_t *pin;     /* The part that it is pinned to, or -1. */
    int32_t *partner; /* The best piece to merge it with, or -1. */
    double *loss;     /* What that merge adds to the objective. */
    int32_t *order;   /* The pieces by rising loss. */
} merge_state;

static inline int may_merge(const merge_state *state, int32_t a, int32_t b) {
    const int32_t *pin = state->pin;
    return a != b && (pin[a] < 0 || pin[b] < 0 || pin[a] == pin[b]);
}

/* What merging two pieces, with this weight between them, adds to the objective. */
static double loss_of(const dsi_parts_problem *problem, const dsi_digraph *g, int32_t a, int32_t b,
                      double between) {
    dsi_part first = node_as_part(g, a);
    dsi_part second = node_as_part(g, b);
    double price = problem->modularity_price;
    if (price > 0) return price * (first.vol / g->total) * (second.vol / g->total) - between;

    double before = ratio_of(problem, first) + ratio_of(problem, second);
    return ratio_of(problem, united(first, second, between)) - before;
}

static void consider_partner(merge_state *state, const dsi_digraph *g, int32_t a, int32_t b,
                             double between) {
    if (!may_merge(state, a, b)) return;
    double loss = loss_of(state->problem, g, a, b, between);
    if (state->partner[a] < 0 || loss < state->loss[a]) {
        state->loss[a] = loss;
        state->partner[a] = b;
    }
}

/* A piece's partner is its best neighbour. Failing that, it is the next piece by number that it may
 * merge with, unless only neighbours may. */
static void find_partners(merge_state *state, const dsi_digraph *g, dsi_run *run) {
    for (int32_t a = 0; a < g->n && !tick(run, PAIR_WORK * (row_length(g, a) + 1)); a++) {
        state->partner[a] = -1;
        state->loss[a] = INFINITY;
        for (int64_t e = g->ptr[a]; e < g->ptr[a + 1]; e++)
            consider_partner(state, g, a, g->adj[e], both_at(g, e));
        if (state->only_neighbours) continue;
        for (int64_t offset = 1; state->partner[a] < 0 && offset < g->n; offset++)
            consider_partner(state, g, a, (int32_t)((a + offset) % g->n), 0);
    }
}

/* Gives up to `wanted` pieces the parent of their partner, by rising loss, and returns how many it
 * merged. *count is the number of parents so far.
 *
 * Around hubs few pairs can form, and each round would merge a handful. So an unpinned piece may
 * join a pair that has formed: if it is a leaf, or if `any_may_join`. */
static int32_t join_partners(const merge_state *state, const dsi_digraph *g, int32_t wanted,
                             int any_may_join, int32_t *parent, int32_t *count) {
    int32_t merged = 0;
    for (int32_t k = 0; k < g->n && merged < wanted; k++) {
        int32_t a = state->order[k];
        int32_t b = state->partner[a];
        if (b < 0 || parent[a] >= 0) continue;
        int may_join = state->pin[a] < 0 && (any_may_join || row_length(g, a) <= 1);
        if (parent[b] >= 0 && !may_join) continue;
        if (parent[b] < 0) {
            parent[b] = *count;
            *count += 1;
        }
        parent[a] = parent[b];
        merged++;
    }
    return merged;
}

/* Fills `parent` with the pieces after one round, and returns their number. */
static int32_t merge_round(merge_state *state, const dsi_digraph *g, int32_t *parent,
                           dsi_run *run) {
    find_partners(state, g, run);
    if (!run->status) dsi_sort(g->n, state->loss, state->order, run);
    if (run->status) return g->n;

    int32_t wanted = (g->n - state->problem->k - 1) / ROUND_SHARE + 1;
    int32_t count = 0;
    for (int32_t a = 0; a < g->n; a++) parent[a] = -1;
    int32_t merged = join_partners(state, g, wanted, 0, parent, &count);
    if (merged < wanted / POOR_ROUND) join_partners(state, g, wanted - merged, 1, parent, &count);
    for (int32_t a = 0; a < g->n; a++)
        if (parent[a] < 0) parent[a] = count++;

    /* The new pieces inherit the pins. */
    int32_t *new_pin = state->order;
    for (int32_t a = 0; a < count; a++) new_pin[a] = -1;
    for (int32_t a = 0; a < g->n; a++)
        if (state->pin[a] >= 0) new_pin[parent[a]] = state->pin[a];
    memcpy(state->pin, new_pin, (size_t)count * sizeof *new_pin);
    return count;
}

/* Makes the nodes of each pin one piece, and numbers the pieces that are not empty from 0. Returns
 * their count. */
static int32_t gather_pins(merge_state *state, int32_t *piece, int32_t count) {
    const dsi_parts_problem *problem = state->problem;
    int32_t n = problem->graph.n;

    /* A piece that must stay connected goes with its pins whole, as it could fall apart without
     * them. */
    int32_t *pin_of_piece = state->partner;
    if (state->only_neighbours) {
        for (int32_t a = 0; a < count; a++) pin_of_piece[a] = -1;
        for (int32_t i = 0; i < n; i++)
            if (pin_of(problem, i) >= 0) pin_of_piece[piece[i]] = pin_of(problem, i);
    }

    /* The nodes pinned to part a count as the old piece count + a. */
    int32_t *new_number = state->order;
    int32_t new_count = 0;
    for (int32_t a = 0; a < count + problem->k; a++) new_number[a] = -1;
    for (int32_t i = 0; i < n; i++) {
        int32_t pin = state->only_neighbours ? pin_of_piece[piece[i]] : pin_of(problem, i);
        int32_t old = pin < 0 ? piece[i] : count + pin;
        if (new_number[old] < 0) {
            state->pin[new_count] = pin;
            new_number[old] = new_count++;
        }
        piece[i] = new_number[old];
    }
    return new_count;
}

/* Gives the last k pieces their numbers as parts: a pinned one its pin, and the others the rest. */
static void number_parts(merge_state *state, int32_t *number) {
    int32_t k = state->problem->k;
    int32_t *is_taken = state->order;
    memset(is_taken, 0, (size_t)k * sizeof *is_taken);
    for (int32_t a = 0; a < k; a++)
        if (state->pin[a] >= 0) is_taken[state->pin[a]] = 1;

    int32_t next = 0;
    for (int32_t a = 0; a < k; a++) {
        if (state->pin[a] >= 0) {
            number[a] = state->pin[a];
        } else {
            while (is_taken[next]) next++;
            number[a] = next++;
        }
    }
}

int dsi_merge_pieces(const dsi_parts_problem *problem, int32_t *piece, int32_t count,
                     int only_neighbours, dsi_run *run) {
    const dsi_digraph *g = &problem->graph;
    dsi_arena arena = {run, NULL};
    /* Each level is built from the one before, so two arenas take turns. */
    dsi_arena level_arenas[2] = {{run, NULL}, {run, NULL}};
    int64_t capacity = (int64_t)count + problem->k;
    merge_state state = {.problem = problem, .only_neighbours = only_neighbours};
    state.pin = TAKE(&arena, int32_t, capacity);
    state.partner = TAKE(&arena, int32_t, capacity);
    state.order = TAKE(&arena, int32_t, capacity);
    state.loss = TAKE(&arena, double, capacity);
    int32_t *merged_into = TAKE(&arena, int32_t, capacity); /* By first piece, its present one. */
    dsi_level level = {.g = *g, .mass = TAKE_ZEROED(&arena, float, g->n), .parent = piece};
    if (run->status) goto done;

    int32_t first_count = gather_pins(&state, piece, count);
    for (int32_t a = 0; a < first_count; a++) merged_into[a] = a;
    count = first_count;
    for (int turn = 0; count > problem->k; turn = !turn) {
        dsi_level pieces;
        dsi_release(&level_arenas[turn]);
        if (!dsi_contract(&level, count, INT64_MAX, &pieces, &level_arenas[turn])) break;
        level = pieces;
        count = merge_round(&state, &level.g, level.parent, run);
        if (count == level.g.n) break;
        for (int32_t a = 0; a < first_count; a++) merged_into[a] = level.parent[merged_into[a]];
    }
    if (count != problem->k || run->status) goto done;

    int32_t *number = state.partner;
    number_parts(&state, number);
    for (int32_t i = 0; i < g->n; i++) piece[i] = number[merged_into[piece[i]]];
done:
    dsi_release(&level_arenas[0]);
    dsi_release(&level_arenas[1]);
    dsi_release(&arena);
    return count == problem->k && !run->status;
}

/* A node that has been reached holds the complement of its piece's number, which is negative. */
int32_t dsi_connected_pieces(const dsi_digraph *g, int32_t *part, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int32_t *queue = TAKE(&arena, int32_t, g->n);
    int32_t count = 0;
    for (int32_t root = 0; root < g->n && !run->status; root++) {
        int32_t own = part[root];
        if (own < 0) continue;
        part[root] = ~count;
        queue[0] = root;
        int32_t found = 1;
        for (int32_t k = 0; k < found && !tick_row(run, g, queue[k]); k++) {
            int32_t i = queue[k];
            for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
                int32_t j = g->adj[e];
                if (part[j] != own) continue;
                part[j] = ~count;
                queue[found++] = j;
            }
        }
        count++;
    }
    for (int32_t i = 0; i < g->n; i++) part[i] = ~part[i];
    dsi_release(&arena);
    return count;
}
