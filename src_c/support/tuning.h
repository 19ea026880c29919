/* The values that tune the search. dsi/_cuts/presets.py sets them, and says what each means. */
#pragma once

#include <stdint.h>

typedef struct {
    int32_t top_nodes, propagation_rounds;
    double heaviest_aggregate, aggregate_size, dense_aggregate_size, drift_penalty;
} dsi_coarsening;

typedef struct {
    int32_t rivals, walk_sweeps, dendrogram_nodes;
    double fork_share, race_share, least_size, small_size;
    double even_share, near_even, mode_steps, thin_share;
} dsi_starts;

typedef struct {
    int32_t patience, max_passes;
    double least_pass_gain, last_temperature;
} dsi_moves;

typedef struct {
    double per_conductance, per_root, max_share, halves_factor, ball_share;
} dsi_hubs;

typedef struct {
    int32_t max_pierces, max_rates, max_top_ups;
    double budget, extension, band_layers, pierce_share, band_growth, least_band_gain;
    double least_saving, least_top_up, recombined_saving;
} dsi_flows;

typedef struct {
    int32_t max_repeats;
    double tries, second_tries, near_walk, short_border, band_share, mirrored_share;
    double rate_share, flow_budget, jammed_hub_factor, repeat_gain;
} dsi_opening_tuning;

typedef struct {
    dsi_opening_tuning opening;
    dsi_coarsening coarsening;
    dsi_starts starts;
    dsi_moves moves;
    dsi_hubs hubs;
    dsi_flows flows;
} dsi_tuning;
