# Ordered layers. Contracts: src_c/layers/layers.h.


def shuffled_inflow(Digraph g, Run run):
    inflow = np.empty(g.c.n)
    cdef double[::1] view = inflow
    with nogil:
        c.dsi_shuffled_inflow(&g.c, &view[0], &run.c)
    run.check()
    return inflow


def spring_heights(Digraph g, const double[::1] inflow, int32_t passes, Run run):
    heights = np.empty(g.c.n)
    cdef double[::1] view = heights
    with nogil:
        c.dsi_spring_heights(&g.c, &inflow[0], passes, &view[0], &run.c)
    run.check()
    return heights


def raised_heights(Digraph g, const int32_t[::1] component, const int32_t[::1] order, double rise,
                   start, Run run):
    heights = start.copy()
    cdef double[::1] view = heights
    with nogil:
        c.dsi_raise_heights(&g.c, &component[0], &order[0], rise, &view[0], &run.c)
    run.check()
    return heights


def crossing_weights(Digraph g, const int32_t[::1] layer, Run run):
    cdef c.dsi_crossing crossing
    with nogil:
        crossing = c.dsi_crossing_weights(&g.c, &layer[0], &run.c)
    run.check()
    return crossing.forward, crossing.backward


def bin_flows(Digraph g, const int32_t[::1] bin_of, int32_t bins, Run run):
    flow = np.zeros((bins, bins))
    cdef double[:, ::1] view = flow
    with nogil:
        c.dsi_bin_flows(&g.c, &bin_of[0], bins, &view[0, 0], &run.c)
    run.check()
    return flow


def cheapest_borders(const double[:, ::1] cost, int32_t k, Run run):
    cdef int32_t bins = <int32_t>cost.shape[0] - 1
    is_border = np.zeros(bins + 1, np.uint8)
    cdef uint8_t[::1] view = is_border
    with nogil:
        c.dsi_cheapest_borders(bins, &cost[0, 0], k, &view[0], &run.c)
    run.check()
    return np.append(np.flatnonzero(is_border), bins)


def move_between_layers(Digraph g, prices, limits, double temperature, int32_t[::1] layer,
                        Run run):
    cdef const double[::1] of_volume = prices.of_volume
    cdef c.dsi_layer_prices c_prices = c.dsi_layer_prices(
        k=<int32_t>of_volume.shape[0],
        forward=prices.forward,
        backward=prices.backward,
        of_volume=&of_volume[0],
        floor=limits.floor,
        ceiling=limits.ceiling,
        shortfall=limits.price,
    )
    cdef c.dsi_crossing change
    with nogil:
        change = c.dsi_move_between_layers(&g.c, c_prices, temperature, &layer[0], &run.c)
    run.check()
    return change.forward, change.backward
