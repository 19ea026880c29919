/* The kernels of dsi.
 *
 * Every kernel is re-entrant and frees what it allocates. The caller owns all arguments.
 * A kernel that takes a dsi_run reports through run->status. When that is not DSI_OK its outputs
 * are unfinished, but a `side` array still holds only zeros and ones.
 * Costs are stated for n nodes and m entries of the graph. */
#ifndef DSI_H
#define DSI_H

#include <stddef.h>
#include <stdint.h>

typedef enum { DSI_OK, DSI_STOPPED, DSI_NO_MEMORY } dsi_status;

/* What one task carries from kernel to kernel. It belongs to one thread at a time. */
typedef struct {
    int (*poll)(void *context); /* nonzero stops the kernel */
    void *context;
    int64_t poll_interval, next_poll;
    int64_t work; /* roughly the entries visited: a clock that is the same on every machine */
    uint64_t random;
    int64_t failing_allocation; /* for tests: counts down to the allocation that fails; 0 is off */
    dsi_status status;          /* the first failure sticks */
} dsi_run;

/* A digraph on the pattern of A + A^T, without loops. Entry e of row i, with j = adj[e], holds the
 * weights out[e] of i -> j and in[e] of j -> i. In an undirected graph `out` and `in` are the same
 * array. Rows are sorted, except in the coarse graphs inside dsi_multilevel. */
typedef struct {
    int32_t n;
    const int64_t *ptr;
    const int32_t *adj;
    const double *out, *in;
    const double *out_degree, *in_degree; /* row sums of `out` and `in` */
    const double *vol;                    /* independent of the arcs; zero is allowed */
    double total;                         /* the sum of `vol` */
} dsi_graph;

/* A cut is an array `side` of zeros and ones. Its ratio is the weight of the arcs from side 1 to
 * side 0 over the smaller volume. It is allowed when side s has volume at least floor[s] > 0, which
 * expresses both a least balance and a direction. */
typedef struct {
    double floor[2];
} dsi_goal;

typedef struct {
    double leaving[2]; /* weight of the arcs that leave each side */
    double vol[2];
} dsi_measures;

/* ---- Graphs ---- */

/* Merges the canonical CSR matrix `a` with its transpose. `t` is scratch space of the size of `a`,
 * with t.ptr zeroed; adj, out and in have room for twice its entries; `loop` is zeroed. O(m). */
typedef struct {
    int64_t *ptr;
    int32_t *index;
    double *weight;
} dsi_csr;
typedef struct {
    double lightest; /* the least positive weight off the diagonal */
    int whole, symmetric;
} dsi_facts;
dsi_facts dsi_build(int32_t n, const int64_t *a_ptr, const int32_t *a_index, const double *a_weight,
                    dsi_csr t, int64_t *ptr, int32_t *adj, double *out, double *in,
                    double *out_degree, double *in_degree, double *loop, dsi_run *run);

/* Numbers the strong components so that no arc leads to a higher one; returns the count. O(m). */
int32_t dsi_components(const dsi_graph *g, int32_t *component, dsi_run *run);

/* A well-balanced allowed cut of ratio 0; returns whether it found one. O(m). */
int dsi_zero_cut(const dsi_graph *g, dsi_goal goal, const int32_t *component, int32_t count,
                 uint8_t *side, dsi_run *run);

/* Sums of nonnegative terms only, so free of cancellation. O(n + entries of the shorter side). */
dsi_measures dsi_measure(const dsi_graph *g, const uint8_t *side);

/* Sorts m arcs by tail into the CSR matrix `a`, whose ptr is zeroed. Rows stay unsorted. O(m). */
void dsi_group(int32_t n, int64_t m, const int32_t *tail, const int32_t *head, const double *weight,
               dsi_csr a, dsi_run *run);

typedef struct {
    char delimiter;                        /* a space stands for any run of spaces and tabs */
    int32_t width, source, target, weight; /* the weight's column is -1 if there is none */
} dsi_columns;

/* Reads a numeric edge list that ends with a newline, into arrays with a place for each line.
 * Returns the number of arcs, or -1 if some line needs the general reader. O(size). */
int64_t dsi_parse(const char *text, int64_t size, dsi_columns columns, int64_t *source,
                  int64_t *target, double *weight, dsi_run *run);

/* ---- The paper's algorithm ---- */

/* The best allowed level set of `score`, in either direction; returns whether there is one. O(m).
 */
int dsi_sweep(const dsi_graph *g, dsi_goal goal, const double *score, uint8_t *side, dsi_run *run);

/* Heat steps on y = x / sqrt(mass), until one lowers the Rayleigh quotient by less than the share
 * `tolerance`. mass[i] is at least both degrees of i. Returns the steps taken, each O(m). */
int64_t dsi_heat(const dsi_graph *g, const double *mass, double *y, int64_t max_steps,
                 double tolerance, dsi_run *run);

/* The state of the DSI iteration. It borrows the graph's arrays; free it with dsi_iterate_free. */
typedef struct dsi_iterate dsi_iterate;
dsi_iterate *dsi_iterate_new(const dsi_graph *g, dsi_run *run);
void dsi_iterate_free(dsi_iterate *it);
/* Moves to the finite vector x and returns r(x), which is infinite where N(x) = 0. O(m). */
double dsi_iterate_load(dsi_iterate *it, const double *x, dsi_run *run);
/* Takes one step and returns the new r, or infinity if no subgradient descends.
 * O(n + entries of the nodes that might change). */
double dsi_iterate_step(dsi_iterate *it, dsi_run *run);
const int8_t *dsi_iterate_signs(const dsi_iterate *it);
/* The boundary subgradient of Q_r at the current vector. O(m). */
void dsi_subgradient(dsi_iterate *it, double *s);
/* The minimiser of |x|_inf - <x, s> on the unit sphere of the 1-norm. O(n) a round. */
void dsi_subproblem(int32_t n, const double *s, double *x);

/* Flips single nodes while that lowers the conductance; returns how many. O(m + n a round). */
int64_t dsi_flip(const dsi_graph *g, uint8_t *side, dsi_run *run);

/* ---- Search ---- */

typedef struct {
    double shortfall; /* the volume by which the sides miss their floors; compared first */
    double ratio;
} dsi_score;

/* Improves a cut by moving nodes; a pass ends once moves without gain have cost `patience` entries,
 * and a few more in a large graph. O(m) to start,
 * then O(n + moved entries log n) a pass. */
dsi_score dsi_move_search(const dsi_graph *g, dsi_goal goal, uint8_t *side, int32_t patience,
                          dsi_run *run);

/* Anneals an allowed cut, and leaves its last state. The temperatures are in units of a typical
 * arc's weight. O(n + moved entries) a sweep. */
void dsi_anneal(const dsi_graph *g, dsi_goal goal, uint8_t *side, int32_t sweeps, double hot,
                double cold, dsi_run *run);

/* Without `group`, finds a cut from scratch, and spends `tries` times the graph's size in work on
 * repeated tries at the coarse levels. With it,
 * refines `side` on levels that never merge two groups; each group must lie on one side. O(m). */
void dsi_multilevel(const dsi_graph *g, dsi_goal goal, const uint8_t *group, uint8_t *side,
                    double tries, int32_t patience, dsi_run *run);

/* Improves a cut by flows in a band along its boundary, and returns whether it changed it. The band
 * holds `band` times the smaller volume on each side. A penalty of 1 is FlowImprove; a lower one
 * lets the set grow more freely. No further flow starts once the work has passed `budget` times the
 * graph's size: the last and slowest often only confirms the one before. */
int dsi_flow_improve(const dsi_graph *g, dsi_goal goal, uint8_t *side, double band, double penalty,
                     double budget, dsi_run *run);

/* MQI on any set: looks for a side `as` below `ratio`, with no node whose `within` is 0 and every
 * node whose `within` is 2. Bit 0 of `sets` marks the best
 * allowed side found, and bit 1 the largest that is below its floor. Returns the bits in use.
 * The budget is as above. */
int dsi_best_subset(const dsi_graph *g, dsi_goal goal, const uint8_t *within, uint8_t as,
                    double ratio, double budget, uint8_t *sets, dsi_run *run);

/* Puts on side 1 the node that is the best allowed cut on its own, in either direction. O(n). */
void dsi_best_node(const dsi_graph *g, dsi_goal goal, uint8_t *side);

/* Marks the best-connected nodes, until they hold this share of the volume. O(n). */
void dsi_mark_hubs(const dsi_graph *g, double share, uint8_t *is_hub, dsi_run *run);

/* Ranks the nodes that a walk along the arcs reaches from distinct seeds, until about `wanted` of
 * them have passed it on or `room` are reached. Returns how many it wrote. Independent of n. */
int32_t dsi_push(const dsi_graph *g, const int32_t *seeds, int32_t n_seeds, double restart,
                 int32_t wanted, int32_t room, int32_t *nodes, double *scores, dsi_run *run);

/* ---- Proofs (docs/proofs.md) ---- */

typedef struct {
    dsi_goal goal;
    double least, most; /* the volume of the smaller side of an allowed cut lies between these */
    double lightest;    /* every cut weighs at least this */
    int exact;          /* weights and volumes are whole numbers with exact sums */
    double cut, vol;    /* of the best cut known; updated when a better one is found */
} dsi_claim;

/* The ratio to prove: if no cut is below it, the best known cut is optimal. */
double dsi_target(const dsi_graph *g, const dsi_claim *claim);

/* Searches the cuts whose smaller side is side `as`, depth first, until `budget` work is spent;
 * a branch that is still unfinished at `most` work is left for later.
 * path[0 .. *depth) is the state: each step is 4 node + 2 (its other branch is still open) + (the
 * node is in the smaller side), and there is room for n. Sets *depth to -1 when nothing is left.
 * Returns whether it wrote a better cut to `side`. */
int dsi_branch(const dsi_graph *g, dsi_claim *claim, uint8_t as, int64_t *path, int32_t *depth,
               int64_t budget, int64_t most, uint8_t *side, dsi_run *run);

/* Routes rate * amount[i] from each node to the sinks. Writes at least what each sink takes in to
 * `taken` and marks the nodes behind the minimum cut. Returns at least what cannot be routed. */
double dsi_drain(const dsi_graph *g, double rate, const double *amount, const uint8_t *is_sink,
                 double *taken, uint8_t *stuck, dsi_run *run);

/* Copies the weights, with 0 for every entry that has an end outside `keep`. O(m). */
void dsi_induce(const dsi_graph *g, const uint8_t *keep, double *out, double *in, dsi_run *run);

/* For each of `hubs` hubs, routes a multiple of sends[i] from each node to the hub and the same
 * multiple of receives[i] back, avoiding the arcs that `load` has filled. Entry e of `load` and of
 * the zeroed `added` is for the arc of out[e]. Lengths grow as exp(steepness (fill - peak)), where
 * fill is load over weight. Returns the sum of the multiples, or 0 if a node cannot be reached.
 * O(m + n log n) a hub. */
double dsi_route(const dsi_graph *g, const double *sends, const double *receives,
                 const double *load, double peak, double steepness, int32_t hubs, double *added,
                 dsi_run *run);

/* Adds to the loads, and returns the largest fill. O(m). */
double dsi_add_load(const dsi_graph *g, double *load, const double *added, dsi_run *run);

/* Moves load from the arcs filled above `level` onto detours, raising the level where there is no
 * room or it would take much more than `budget` work. Returns the largest fill after that. */
double dsi_detour(const dsi_graph *g, double *load, double level, int64_t budget, dsi_run *run);

#endif
