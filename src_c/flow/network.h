/* A flow among the free nodes of a graph, which finds the set T of them that minimises
 *
 *     cut(T and the nodes fixed inside) - rate vol(T).
 *
 * It runs on the graph's own rows, which must be sorted. A node is *closed* while all of its flow
 * goes straight towards the deficits, which one number describes. Only an *open* node has residual
 * capacities of its own, so time and memory follow the part of the graph that is congested. */
#pragma once

#include "flow/flow.h"

/* A label estimates the distance to a deficit, or is one of these. */
enum { FIXED = INT32_MAX, STUCK = FIXED - 1, UNSEEN = FIXED - 2 };
/* The special values of dsi_network.ways. A node with many is not counted down. */
enum { OPEN = UINT8_MAX, MANY_WAYS = OPEN - 1 };

/* Its magnitude is the residual capacity of an entry's arc. Its sign is minus if the opposite arc
 * has none, which spares a search against the arcs a jump to the other row. */
typedef float dsi_arc;

static inline dsi_arc arc_of(float room, int has_way_back) {
    return copysignf(room, has_way_back ? 1.0f : -1.0f);
}

static inline float room_of(dsi_arc a) {
    return fabsf(a);
}

static inline int has_way_back(dsi_arc a) {
    return !signbit(a);
}

/* The state of an open node. */
typedef struct {
    int32_t depth;          /* This was the node's label while it was closed. */
    float fill;             /* It filled this share of its arcs to the nodes of lesser depth. */
    uint16_t cursor;        /* The next push looks here first. Any place in the row will do. */
    uint8_t is_blocked;     /* The closed nodes know that all its shortest paths are lost. */
    uint8_t borders_closed; /* It may have a closed neighbour. */
    dsi_arc arcs[];
} dsi_row;

typedef struct {
    float excess;
    union {
        float fill;   /* A closed node keeps it here. */
        uint32_t row; /* An open node's row begins at this place in the pool. */
    };
} dsi_vertex;

/* What is still to be done at a node: it receives a push, or it gets a new label. */
typedef struct {
    int32_t node;
    union {
        int32_t place; /* The arc back to the sender has this place in the node's row. */
        int32_t label;
    };
    dsi_arc added; /* That arc gains this room and this sign. It is 0 for a new label. */
} dsi_push_note;

typedef struct {
    dsi_digraph g;
    uint8_t *role;
    double rate, scale; /* Capacities and excesses are in units of 1 / scale. */
    int32_t *label;
    dsi_vertex *vertex;
    uint8_t *ways; /* A closed node has so many shortest ways left, and an open one has OPEN. */
    dsi_arc *pool; /* The rows of the open nodes, */
    int64_t used;  /* which fill so much of it. */
    int32_t *live, n_live, n_closed; /* The open nodes that are not known to be stuck are live. */
    /* Two lists of nodes. Between the searches that they are named for, they hold waves and other
     * scratch. Each has places to spare, as branch-free loops write one beyond their last node. */
    int32_t *queue, *seeds;
    int32_t *seed_label;
    uint64_t *bits;
    void *notes; /* Scratch space for a scan, whose notes are no larger than a dsi_push_note. */
    dsi_run *run;
} dsi_network;

static inline int is_open(const dsi_network *net, int32_t i) {
    return net->ways[i] == OPEN;
}

static inline dsi_row *row_of(const dsi_network *net, int32_t i) {
    return (dsi_row *)(net->pool + net->vertex[i].row);
}

/* The label of the neighbour j, or FIXED if the arc to it is full. It is branch-free on purpose. */
static inline int32_t label_through(const dsi_network *net, dsi_arc a, int32_t j) {
    return net->label[j] | (room_of(a) > 0 ? 0 : FIXED);
}

/* The arc from the open node j to its neighbour i. */
static inline dsi_arc *arc_from(const dsi_network *net, int32_t j, int32_t i) {
    return &row_of(net, j)->arcs[entry_to(&net->g, j, i) - net->g.ptr[j]];
}

static const double GREATEST_CAPACITY = 1e30; /* Many of these still add up in a float. */

/* A weight in the units of the network. */
static inline float scaled(const dsi_network *net, double weight) {
    return (float)lesser(weight * net->scale, GREATEST_CAPACITY);
}

static inline float signed_scaled(const dsi_network *net, double amount) {
    return copysignf(scaled(net, fabs(amount)), amount < 0 ? -1.0f : 1.0f);
}

/* For a loop over listed open nodes that is at place k, with LEAD more to come. */
static inline void prefetch_open(const dsi_network *net, const int32_t *nodes, int32_t k) {
    enum { NEXT_LINE = 12 }; /* This arc lies in the second cache line of its row. */
    PREFETCH(&net->g.ptr[nodes[k + LEAD]]);
    PREFETCH(&net->vertex[nodes[k + LEAD]]);
    PREFETCH(&net->g.adj[net->g.ptr[nodes[k + LEAD / 2]]]);
    PREFETCH(row_of(net, nodes[k + LEAD / 2]));
    PREFETCH(row_of(net, nodes[k + LEAD / 2])->arcs + NEXT_LINE);
}

/* Lists the nodes with this label that have an arc to node i, and returns their number. This is
 * branch-free on purpose. */
static inline int64_t list_tails(const dsi_digraph *g, const int32_t *labels, int32_t label,
                                 int32_t i, int32_t *tails) {
    int64_t count = 0;
    for (int64_t e = g->ptr[i], end = g->ptr[i + 1]; e < end; e++) {
        tails[count] = g->adj[e];
        count += (labels[g->adj[e]] == label) & (in_at(g, e) > 0);
    }
    return count;
}

/* Queues the candidates that still have the label `unseen`, and gives them `label`. The queue held
 * `found` nodes; returns how many it holds now. This is branch-free on purpose. */
static inline int32_t queue_new_nodes(const dsi_network *net, const int32_t *candidates,
                                      int64_t count, int32_t unseen, int32_t label, int32_t found) {
    for (int64_t k = 0; k < count; k++) {
        int32_t j = candidates[k];
        int is_new = net->label[j] == unseen;
        net->label[j] = is_new ? label : net->label[j];
        net->queue[found] = j;
        found += is_new;
    }
    return found;
}

/* In a list of `count` nodes by rising label, the first place with the same label as the last. */
static inline int32_t start_of_level(const dsi_network *net, const int32_t *nodes, int32_t count) {
    int32_t label = net->label[nodes[count - 1]];
    int64_t start = count - 1;
    /* The steps back double until they pass the start, and then halve. */
    int64_t step = 1;
    for (; step <= start && net->label[nodes[start - step]] == label; step *= 2) start -= step;
    for (step /= 2; step > 0; step /= 2)
        if (step <= start && net->label[nodes[start - step]] == label) start -= step;
    return (int32_t)start;
}

/* Starts without free nodes. It borrows `role`, and takes its memory from the arena. O(n). */
dsi_network dsi_network_new(const dsi_digraph *g, uint8_t *role, dsi_arena *arena);

/* Starts a flow among the listed nodes, whose role is free. Every other node must have the label
 * FIXED. O(the listed rows). */
void dsi_network_load(dsi_network *net, const int32_t *nodes, int32_t size, double rate,
                      double typical_cut);

/* After loading: sends all excess straight towards the deficits, and opens the nodes at which some
 * is left. O(the listed rows). */
void dsi_network_drain(dsi_network *net, const int32_t *nodes, int32_t size);

/* Opens a closed node, and adds it to the live ones. Its arcs must then be filled in. */
void dsi_network_open(dsi_network *net, int32_t i);

/* Fills in the arcs of the nodes that were opened since n_live was `first`. O(their rows). */
void dsi_network_fill_arcs(dsi_network *net, int32_t first);

/* Makes all the listed nodes that are free live again, so that a flow can go on after nodes were
 * fixed or the rate changed. Those that were closed open without any flow on their arcs, so a
 * network that was only loaded can start this way too. */
void dsi_network_revive(dsi_network *net, const int32_t *nodes, int32_t size);

/* Keeps the flow among the listed nodes, which must be open, for another rate. O(their rows). */
void dsi_network_set_rate(dsi_network *net, const int32_t *nodes, int32_t size, double rate);

/* Fixes a node inside or outside. It and its free neighbours must be open. O(its row). */
void dsi_network_fix(dsi_network *net, int32_t i, uint8_t role);

/* Sets each live label to the true distance, given the closed ones. Lists the nodes that are not
 * stuck in `queue`, by rising label, and returns their number. O(the live rows). */
int32_t dsi_network_renew_labels(dsi_network *net);

/* Pushes the excess towards the deficits until none can move, and returns 1; or until run->work
 * passes `give_up`, and returns 0. Either way, excess with the label STUCK lies in
 * the minimiser. */
int dsi_network_solve(dsi_network *net, int64_t give_up);

/* Gives `mark` to the free nodes that are marked DSI_FREE and that list[from .. count) reach: along
 * arcs with room if the mark is DSI_IN, and else against them. Lists them, and returns
 * the count. */
int32_t dsi_network_spread(dsi_network *net, uint8_t mark, uint8_t *marks, int32_t *list,
                           int32_t from, int32_t count);
