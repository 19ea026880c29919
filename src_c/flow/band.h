/* The band along a cut's boundary, in which flows look for a better cut. */
#pragma once

#include "flow/flow.h"

typedef struct {
    /* Its nodes run from deep in side 1 to deep in side 0. Node size + s stands for the rest of
     * side s: rows may lead to it many times, and it has no row or volume. There are no degrees. */
    dsi_digraph g;
    int32_t *nodes;      /* They have these numbers in the whole graph. */
    int32_t size, inner; /* The first `inner` of them lie on side 1. */
    double vol, cut;     /* The band has this volume, and the cut that it surrounds this weight. */
} dsi_band;

/* Holds up to room[s] of the volume of side s, and up to `layers` times that of the boundary. Its
 * memory is the arena's. O(n + the entries of side 1 and of the band). */
dsi_band dsi_band_new(const dsi_digraph *g, const uint8_t *side, const double room[2],
                      double layers, dsi_arena *arena);
