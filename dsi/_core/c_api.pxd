# What the bindings use of the C headers, which have the contracts.

from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t


cdef extern from "support/support.h" nogil:
    ctypedef enum dsi_status:
        DSI_OK
        DSI_STOPPED
        DSI_NO_MEMORY

    ctypedef struct dsi_run:
        int (*poll)(void *context) noexcept nogil
        void *context
        int64_t poll_interval, next_poll, work, overlap, failing_allocation
        uint64_t random
        dsi_status status

    ctypedef struct dsi_arena:
        dsi_run *run
        void *blocks

    void dsi_release(dsi_arena *)

    ctypedef struct dsi_coarsening:
        int32_t top_nodes, propagation_rounds
        double heaviest_aggregate, aggregate_size, dense_aggregate_size, drift_penalty

    ctypedef struct dsi_starts:
        int32_t rivals, walk_sweeps, dendrogram_nodes
        double fork_share, race_share, least_size, small_size
        double even_share, near_even, mode_steps, thin_share

    ctypedef struct dsi_moves:
        int32_t patience, max_passes
        double least_pass_gain, last_temperature

    ctypedef struct dsi_hubs:
        double per_conductance, per_root, max_share, halves_factor, ball_share

    ctypedef struct dsi_flows:
        int32_t max_pierces, max_rates, max_top_ups
        double budget, extension, band_layers, pierce_share, band_growth, least_band_gain
        double least_saving, least_top_up, recombined_saving

    ctypedef struct dsi_opening_tuning:
        int32_t max_repeats
        double tries, second_tries, near_walk, short_border, band_share, mirrored_share
        double rate_share, flow_budget, jammed_hub_factor, repeat_gain

    ctypedef struct dsi_tuning:
        dsi_opening_tuning opening
        dsi_coarsening coarsening
        dsi_starts starts
        dsi_moves moves
        dsi_hubs hubs
        dsi_flows flows

    double dsi_running_sums(int64_t, const double *, double *)


cdef extern from "graph/graph.h" nogil:
    ctypedef struct dsi_digraph:
        int32_t n
        const int64_t *ptr
        const int32_t *adj
        const void *out
        const void *in_ "in"
        short width
        const double *out_degree
        const double *in_degree
        const double *vol
        double total

    ctypedef struct dsi_floors:
        double of[2]

    ctypedef struct dsi_measures:
        double leaving[2]
        double vol[2]

    ctypedef struct dsi_csr:
        int64_t *ptr
        int32_t *index
        void *weight
        int32_t width

    ctypedef struct dsi_facts:
        double lightest
        bint whole, symmetric

    int32_t dsi_narrowest_width(int64_t, const double *)
    dsi_facts dsi_build(int32_t, const int64_t *, const int32_t *, const double *, int64_t *,
                        int32_t *, void *, void *, int32_t, double *, double *, double *, dsi_run *)
    void dsi_group(int32_t, int64_t, const int32_t *, const int32_t *, const double *, dsi_csr,
                   dsi_run *)
    dsi_digraph dsi_subgraph(const dsi_digraph *, const int32_t *, int32_t, int32_t *, dsi_arena *)
    bint dsi_is_strongly_connected(const dsi_digraph *, int32_t, dsi_run *)
    int32_t dsi_components(const dsi_digraph *, int32_t *, dsi_run *)
    bint dsi_zero_cut(const dsi_digraph *, dsi_floors, const int32_t *, int32_t, uint8_t *,
                      dsi_run *)
    dsi_measures dsi_measure(const dsi_digraph *, const uint8_t *)
    bint dsi_sweep(const dsi_digraph *, dsi_floors, const double *, uint8_t *, dsi_run *)


cdef extern from "paper/paper.h" nogil:
    ctypedef struct dsi_iterate:
        pass

    int64_t dsi_heat(const dsi_digraph *, const double *, double *, int64_t, double, dsi_run *)
    dsi_iterate *dsi_iterate_new(const dsi_digraph *, dsi_run *)
    void dsi_iterate_free(dsi_iterate *)
    double dsi_iterate_load(dsi_iterate *, const double *, dsi_run *)
    double dsi_iterate_step(dsi_iterate *, dsi_run *)
    const int8_t *dsi_iterate_signs(const dsi_iterate *)
    void dsi_subgradient(dsi_iterate *, double *)
    void dsi_subproblem(int32_t, const double *, double *)
    int64_t dsi_flip(const dsi_digraph *, uint8_t *, dsi_run *)


cdef extern from "coarsen/coarsen.h" nogil:
    int32_t dsi_reduce(const dsi_digraph *, double, int32_t *, dsi_run *)
    int64_t dsi_arcs_between(const dsi_digraph *, const int32_t *, int32_t *, int32_t *, double *,
                             dsi_run *)


cdef extern from "flow/flow.h" nogil:
    enum:
        DSI_ALLOWED
        DSI_UNDERSIZED

    int dsi_best_subset(const dsi_digraph *, dsi_floors, uint8_t *, double, uint8_t *, uint8_t *,
                        const dsi_tuning *, dsi_run *)


cdef extern from "refine/refine.h" nogil:
    void dsi_move_search(const dsi_digraph *, dsi_floors, uint8_t *, int32_t, const dsi_tuning *,
                         dsi_run *)
    ctypedef struct dsi_push_limits:
        int64_t size, work
        double node_volume
    ctypedef struct dsi_reached:
        int32_t count
        int is_all
    dsi_reached dsi_push(const dsi_digraph *, const int32_t *, int32_t, double, dsi_push_limits,
                         int32_t, int32_t *, double *, dsi_run *)
    int32_t dsi_grow(const dsi_digraph *, const double *, double, int32_t *, int32_t *, dsi_run *)


cdef extern from "search/search.h" nogil:
    enum:
        DSI_MAX_STEPS

    ctypedef struct dsi_problem:
        dsi_digraph g
        dsi_floors floors
        const float *drift
        const dsi_tuning *tuning
        double unit
        int may_be_smaller[2]
        int has_floor, is_symmetric

    void dsi_mark_hubs(const dsi_digraph *, const float *, const uint8_t *, dsi_hubs, double,
                       double, uint8_t *, dsi_run *)

    ctypedef struct dsi_step:
        int kind, by_drift, in_ball, spares_side, spares_mate
        uint8_t as_side
        double tries, least_balance, mode_steps, rate, hub_factor
        double band_share, passes, temperature

    ctypedef struct dsi_leads:
        uint8_t *even
        uint8_t *is_thin

    ctypedef struct dsi_sets_met:
        pass

    ctypedef struct dsi_plan:
        dsi_step steps[DSI_MAX_STEPS]
        int32_t n_steps
        uint64_t seed
        int has_cut
        uint8_t *side
        const uint8_t *mate
        dsi_leads leads
        dsi_sets_met met
        dsi_measures measures
        int64_t work

    void dsi_run_plans(const dsi_problem *, dsi_plan *, int32_t, int32_t, dsi_run *)

    ctypedef struct dsi_opening:
        uint8_t *given
        uint8_t *even
        float *drift
        int (*report)(void *, const uint8_t *, dsi_measures) noexcept nogil
        void *context

    void dsi_open_search(const dsi_problem *, dsi_opening, int32_t, dsi_run *)


cdef extern from "parts/parts.h" nogil:
    ctypedef struct dsi_score:
        double shortfall, ratio

    ctypedef struct dsi_parts_problem:
        dsi_digraph graph
        int32_t k
        int by_conductance, connected
        double floor, ceiling, shortfall_price
        const int32_t *tag
        int32_t tag_unit
        const dsi_tuning *tuning
        double modularity_price

    ctypedef struct dsi_parts_step:
        int kind
        int32_t top_nodes
        double tries, passes, temperature, band_share

    dsi_score dsi_take_parts_step(dsi_parts_problem, dsi_parts_step, const int32_t *,
                                  const int32_t *, int32_t *, int32_t, dsi_run *)
    int dsi_merge_pieces(const dsi_parts_problem *, int32_t *, int32_t, int, dsi_run *)
    int32_t dsi_connected_pieces(const dsi_digraph *, int32_t *, dsi_run *)
    int32_t dsi_find_communities(const dsi_digraph *, double, const int32_t *, int32_t *, dsi_run *)
    void dsi_link_nodes(const dsi_digraph *, int32_t *, int32_t *, dsi_run *)

    ctypedef struct dsi_merges:
        int64_t *children
        double *volumes
        double *weights
        int64_t *sizes

    void dsi_measure_merges(const dsi_digraph *, const int32_t *, const int32_t *, dsi_merges,
                            dsi_run *)
    int dsi_enumerate_parts(const dsi_parts_problem *, int64_t, int32_t *, dsi_score *, dsi_run *)


cdef extern from "layers/layers.h" nogil:
    ctypedef struct dsi_crossing:
        double forward, backward
    ctypedef struct dsi_layer_prices:
        int32_t k
        double forward, backward
        const double *of_volume
        double floor, ceiling, shortfall
    void dsi_shuffled_inflow(const dsi_digraph *, double *, dsi_run *)
    void dsi_spring_heights(const dsi_digraph *, const double *, int32_t, double *, dsi_run *)
    void dsi_raise_heights(const dsi_digraph *, const int32_t *, const int32_t *, double, double *,
                           dsi_run *)
    dsi_crossing dsi_crossing_weights(const dsi_digraph *, const int32_t *, dsi_run *)
    void dsi_bin_flows(const dsi_digraph *, const int32_t *, int32_t, double *, dsi_run *)
    void dsi_cheapest_borders(int32_t, const double *, int32_t, uint8_t *, dsi_run *)
    dsi_crossing dsi_move_between_layers(const dsi_digraph *, dsi_layer_prices, double, int32_t *,
                                         dsi_run *)


cdef extern from "proof/proof.h" nogil:
    enum:
        TREES

    ctypedef struct dsi_claim:
        dsi_floors floors
        double least, greatest, lightest
        int exact
        double weight_gcd, volume_gcd, ceiling, cut, vol

    enum:
        DSI_MAX_HALVINGS

    ctypedef struct dsi_list:
        double *values
        int64_t count

    ctypedef struct dsi_record:
        dsi_arena arena
        dsi_list integers, numbers

    ctypedef struct dsi_branch:
        uint8_t as_side
        int64_t *path
        int32_t depth, leaf_nodes
        const dsi_digraph *thinned
        int64_t budget, limit
        dsi_record *record

    ctypedef struct dsi_routing:
        const double *sends
        const double *receives
        double least
        const double *load
        double peak, steepness
        int32_t ball_size, candidates
        int is_forest
        dsi_record *record
        uint32_t *trees

    double dsi_target(const dsi_digraph *, const dsi_claim *)
    ctypedef int dsi_branching(const dsi_digraph *, dsi_claim *, dsi_branch *, uint8_t *,
                               dsi_arena *) noexcept nogil
    dsi_branching dsi_branch_by_flows, dsi_branch_by_quadratics, dsi_branch_by_enumeration
    void dsi_thin(const dsi_digraph *, int32_t, double *, double *, double *, double *, dsi_run *)
    double dsi_relaxed_ratio(const dsi_digraph *, dsi_claim, uint8_t, dsi_run *)
    bint dsi_spectrum_holds(const dsi_digraph *, dsi_claim, uint8_t, double, dsi_record *,
                            dsi_run *)
    void dsi_drain(const dsi_digraph *, double, const double *, const uint8_t *, double *,
                   uint8_t *, dsi_run *)
    double dsi_route(const dsi_digraph *, dsi_routing, int32_t, double *, dsi_run *)
    double dsi_peak_fill(const dsi_digraph *, const double *, const double *, double, dsi_run *)
    double dsi_detour(
        const dsi_digraph *, double *, double, double, int64_t, dsi_record *, dsi_run *
    )


cdef extern from "parse/parse.h" nogil:
    ctypedef struct dsi_cell:
        const char *start
        int64_t length
        int escaped

    ctypedef struct dsi_dictionary:
        uint64_t salt
        int32_t count

    ctypedef enum dsi_kind:
        DSI_INTEGER
        DSI_REAL
        DSI_TEXT

    ctypedef struct dsi_column:
        int32_t place
        dsi_kind kind
        void *values
        dsi_dictionary *words

    ctypedef struct dsi_scanner:
        const char *text
        int64_t size
        char delimiter
        int32_t width, marked_width
        dsi_cell header
        int64_t position, rows
        int32_t culprit

    void dsi_intern(dsi_dictionary *, const dsi_cell *, int64_t, int32_t *, dsi_run *)
    dsi_cell dsi_next_string(const dsi_dictionary *, int64_t *)
    void dsi_dictionary_free(dsi_dictionary *)
    int32_t dsi_renumber(int64_t, int32_t *, int32_t *, int32_t, int32_t *, dsi_run *)
    int64_t dsi_split(const char *, int64_t, int64_t *, char, dsi_cell *, int64_t)
    int dsi_scan(dsi_scanner *, const dsi_column *, int32_t, int64_t, dsi_run *)


cdef extern from "markov/markov.h" nogil:
    ctypedef struct dsi_chain:
        int32_t n
        const int64_t *ptr
        const int32_t *source
        const double *flow

    void dsi_relax(dsi_chain, const double *, double, int, double *, dsi_run *)
    void dsi_sum_flows(dsi_chain, const double *, const int32_t *, double *, dsi_run *)
    int32_t dsi_pair_states(dsi_chain, int32_t *, dsi_run *)
    void dsi_merge_states(dsi_chain, const int32_t *, int32_t, int64_t *, int32_t *, int32_t *,
                          dsi_run *)
