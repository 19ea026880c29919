/* The short vectors that stand for nodes in the semidefinite relaxation. */
#pragma once

#include "proof/quad.h"

enum { QUADS = 3 };
enum { RANK = 4 * QUADS }; /* A vector has so many coordinates. */

typedef struct {
    dsi_quad quad[QUADS];
} dsi_vector;

#define COORDINATE(vector, d) QUAD_ITEM((vector).quad[(d) / 4], (d) % 4)

static inline dsi_vector on_first_axis(float x) {
    dsi_vector a;
    for (int k = 0; k < QUADS; k++) a.quad[k] = quad_of(0);
    COORDINATE(a, 0) = x;
    return a;
}

/* a + factor * b. */
static inline dsi_vector plus(dsi_vector a, float factor, dsi_vector b) {
    for (int k = 0; k < QUADS; k++)
        a.quad[k] = quad_add_product(a.quad[k], quad_of(factor), b.quad[k]);
    return a;
}

static inline dsi_vector times(float factor, dsi_vector a) {
    return plus(on_first_axis(0), factor, a);
}

static inline float dot(dsi_vector a, dsi_vector b) {
    dsi_quad sum = quad_of(0);
    for (int k = 0; k < QUADS; k++) sum = quad_add_product(sum, a.quad[k], b.quad[k]);
    return quad_sum(sum);
}

static inline float length(dsi_vector a) {
    return sqrtf(dot(a, a));
}
