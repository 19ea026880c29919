# Lower bounds. Contracts: src_c/proof/proof.h.


cdef c.dsi_claim to_claim(claim) except *:
    return c.dsi_claim(to_goal(claim.floors), claim.least, claim.greatest, claim.lightest,
                       claim.exact, claim.grains[0], claim.grains[1], claim.ceiling,
                       claim.cut, claim.vol)


def target(Network net, claim):
    cdef c.dsi_claim c_claim = to_claim(claim)
    return c.dsi_target(&net.c, &c_claim)


def branch(Network net, claim, int bounding, int32_t leaf, Network thinned, uint8_t as_side, steps,
           int64_t budget, int64_t limit, Run run):
    side, path = np.empty(net.c.n, np.uint8), np.empty(net.n + c.DSI_MAX_HALVINGS, np.int64)
    cdef uint8_t[::1] view = side
    cdef int64_t[::1] path_view = path
    cdef c.dsi_branch left = c.dsi_branch(as_side, &path_view[0], len(steps), leaf, &thinned.c,
                                          budget, limit)
    cdef c.dsi_claim c_claim = to_claim(claim)
    path[:left.depth] = steps
    with nogil:
        found = c.dsi_search_branch(&net.c, &c_claim, bounding, &left, &view[0], &run.c)
    run.check()
    return side if found else None, path[:left.depth].copy() if left.depth >= 0 else None


def thin(Network net, int32_t rounds, Run run):
    if rounds == 0 or net.out is net.into:
        return net
    weights, degrees = np.empty((2, len(net.adj) + 1)), np.empty((2, net.n))
    cdef double[:, ::1] w = weights, d = degrees
    with nogil:
        c.dsi_thin(&net.c, rounds, &w[0, 0], &w[1, 0], &d[0, 0], &d[1, 0], &run.c)
    run.check()
    return Network(net.ptr, net.adj, *weights[:, :-1], *degrees, net.vol)


def relaxed_ratio(Network net, claim, uint8_t as_side, Run run):
    cdef c.dsi_claim c_claim = to_claim(claim)
    with nogil:
        ratio = c.dsi_relaxed_ratio(&net.c, c_claim, as_side, &run.c)
    run.check()
    return ratio


def spectrum_holds(Network net, claim, uint8_t as_side, double spring, Run run):
    cdef c.dsi_claim c_claim = to_claim(claim)
    with nogil:
        holds = c.dsi_spectrum_holds(&net.c, c_claim, as_side, spring, &run.c)
    run.check()
    return holds


def drain(Network net, double rate, const double[::1] amount, is_sink, Run run):
    taken, stuck = np.empty(net.c.n), np.empty(net.c.n, np.uint8)
    cdef const uint8_t[::1] sinks = is_sink.view(np.uint8)
    cdef double[::1] taken_view = taken
    cdef uint8_t[::1] stuck_view = stuck
    with nogil:
        c.dsi_drain(&net.c, rate, &amount[0], &sinks[0], &taken_view[0], &stuck_view[0], &run.c)
    run.check()
    return taken, stuck.view(bool)


def induce(Network net, keep, Run run):
    out = np.empty(len(net.adj))
    into = out if net.out is net.into else np.empty(len(net.adj))
    cdef const uint8_t[::1] kept = keep.view(np.uint8)
    cdef double[::1] out_view = out, in_view = into
    with nogil:
        c.dsi_induce(&net.c, &kept[0], &out_view[0], &in_view[0], &run.c)
    run.check()
    return Network(net.ptr, net.adj, out, into, net.out_degree, net.in_degree, net.vol)


def route(Network net, demands, const double[::1] load, double peak, double steepness,
          int32_t ball_size, int32_t steps, Run run):
    added = np.zeros(load.shape[0])
    cdef double[::1] view = added
    cdef c.dsi_routing routing = c.dsi_routing(first(demands.sends), first(demands.receives),
                                               demands.least, &load[0], peak, steepness, ball_size)
    with nogil:
        routed = c.dsi_route(&net.c, routing, steps, &view[0], &run.c)
    run.check()
    return added, routed


def peak_fill(Network net, const double[::1] load, const double[::1] added, double share, Run run):
    with nogil:
        peak = c.dsi_peak_fill(&net.c, &load[0], &added[0], share, &run.c)
    run.check()
    return peak


def detour(Network net, loads, double level, int64_t budget, Run run):
    cdef double[::1] load = loads.copy()
    with nogil:
        peak = c.dsi_detour(&net.c, &load[0], level, budget, &run.c)
    run.check()
    return peak
