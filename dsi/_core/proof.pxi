# Lower bounds. Contracts: src_c/proof/proof.h.


cdef class Recorder:
    """Takes what one call of a kernel leaves for a certificate. Pass None to keep nothing."""

    cdef c.dsi_record c
    cdef Run run
    cdef readonly object trees

    def __init__(self, Run run):
        self.run = run
        self.c.arena = c.dsi_arena(&run.c, NULL)

    def __dealloc__(self):
        c.dsi_release(&self.c.arena)

    @property
    def integers(self):
        return list_to_array(self.c.integers).astype(np.uint32)

    @property
    def numbers(self):
        return list_to_array(self.c.numbers)


cdef list_to_array(c.dsi_list items):
    return np.frombuffer((<char *>items.values)[:items.count * sizeof(double)], np.float64)


cdef c.dsi_record *record_of(Recorder recorder) noexcept:
    return NULL if recorder is None else &recorder.c


cdef c.dsi_claim to_claim(claim) except *:
    return c.dsi_claim(
        floors=to_floors(claim.floors),
        least=claim.least,
        greatest=claim.greatest,
        lightest=claim.lightest,
        exact=claim.exact,
        weight_gcd=claim.gcds[0],
        volume_gcd=claim.gcds[1],
        ceiling=claim.ceiling,
        cut=claim.cut,
        vol=claim.vol,
    )


def target(Digraph g, claim):
    cdef c.dsi_claim c_claim = to_claim(claim)
    return c.dsi_target(&g.c, &c_claim)


def branch(Digraph g, claim, start, int64_t budget, int64_t limit, Run run, Recorder recorder=None):
    volumes, as_side, decisions, _ = start
    cdef Digraph thinned = volumes.thinned or g
    cdef c.dsi_claim c_claim = to_claim(claim)
    side = np.empty(g.c.n, np.uint8)
    path = np.empty(g.n + c.DSI_MAX_HALVINGS, np.int64)
    path[:len(decisions)] = decisions
    cdef uint8_t[::1] side_view = side
    cdef int64_t[::1] path_view = path
    cdef c.dsi_branch c_branch = c.dsi_branch(
        as_side=as_side,
        path=&path_view[0],
        depth=len(decisions),
        leaf_nodes=volumes.leaf,
        thinned=&thinned.c,
        budget=budget,
        limit=limit,
        record=record_of(recorder),
    )

    cdef c.dsi_branching *searches[3]
    searches[:] = [c.dsi_branch_by_flows, c.dsi_branch_by_quadratics, c.dsi_branch_by_enumeration]
    cdef int bounding = volumes.bounding
    cdef c.dsi_arena arena = c.dsi_arena(&run.c, NULL)
    with nogil:
        found = searches[bounding](&g.c, &c_claim, &c_branch, &side_view[0], &arena)
        c.dsi_release(&arena)
    run.check()

    better_side = side if found else None
    remaining_path = path[:c_branch.depth].copy() if c_branch.depth >= 0 else None
    return better_side, remaining_path


def thin(Digraph g, int32_t rounds, Run run):
    if rounds == 0 or g.symmetric:
        return g
    # Row 0 is for the arcs out, and row 1 for the arcs in. The spare column keeps them from being
    # empty.
    weights = np.empty((2, len(g.adj) + 1))
    degrees = np.empty((2, g.n))
    cdef double[:, ::1] weight_view = weights
    cdef double[:, ::1] degree_view = degrees
    with nogil:
        c.dsi_thin(&g.c, rounds, &weight_view[0, 0], &weight_view[1, 0], &degree_view[0, 0],
                   &degree_view[1, 0], &run.c)
    run.check()
    out, into = weights[:, :-1]
    out_degree, in_degree = degrees
    return Digraph(g.ptr, g.adj, out, into, out_degree, in_degree, g.vol)


def relaxed_ratio(Digraph g, claim, uint8_t as_side, Run run):
    cdef c.dsi_claim c_claim = to_claim(claim)
    with nogil:
        ratio = c.dsi_relaxed_ratio(&g.c, c_claim, as_side, &run.c)
    run.check()
    return ratio


def spectrum_holds(Digraph g, claim, uint8_t as_side, double multiplier, Run run,
                   Recorder recorder=None):
    cdef c.dsi_record *record = record_of(recorder)
    cdef c.dsi_claim c_claim = to_claim(claim)
    with nogil:
        holds = c.dsi_spectrum_holds(&g.c, c_claim, as_side, multiplier, record, &run.c)
    run.check()
    return holds


def drain(Digraph g, double rate, const double[::1] amount, is_sink, Run run):
    taken = np.empty(g.c.n)
    stuck = np.empty(g.c.n, np.uint8)
    cdef const uint8_t[::1] sinks = is_sink.view(np.uint8)
    cdef double[::1] taken_view = taken
    cdef uint8_t[::1] stuck_view = stuck
    with nogil:
        c.dsi_drain(&g.c, rate, &amount[0], &sinks[0], &taken_view[0], &stuck_view[0], &run.c)
    run.check()
    return taken, stuck.view(bool)


TREES = c.TREES


def route(demands, const double[::1] load, double peak, double steepness, roots, int32_t steps,
          Run run, Recorder recorder=None):
    ball_size, candidates, is_forest = roots
    cdef Digraph g = demands.digraph
    added = np.zeros(load.shape[0])
    cdef double[::1] view = added
    cdef c.dsi_routing routing = c.dsi_routing(
        sends=doubles_address(demands.sends),
        receives=doubles_address(demands.receives),
        least=demands.least,
        load=&load[0],
        peak=peak,
        steepness=steepness,
        ball_size=ball_size,
        candidates=candidates,
        is_forest=is_forest,
        record=record_of(recorder),
        trees=NULL,
    )

    cdef uint32_t[::1] trees
    if recorder is not None:
        most_roots = steps * (TREES if is_forest else 1)
        ways = 1 if g.symmetric else 2
        recorder.trees = np.empty(most_roots * ways * g.n, np.uint32)
        trees = recorder.trees
        routing.trees = &trees[0]

    with nogil:
        routed = c.dsi_route(&g.c, routing, steps, &view[0], &run.c)
    run.check()
    return added, routed


def peak_fill(Digraph g, const double[::1] load, const double[::1] added, double share, Run run):
    with nogil:
        peak = c.dsi_peak_fill(&g.c, &load[0], &added[0], share, &run.c)
    run.check()
    return peak


def detour(
    Digraph g, loads, double goal, double step, int64_t budget, Run run, Recorder recorder=None
):
    cdef c.dsi_record *record = record_of(recorder)
    cdef double[::1] load = loads.copy()
    with nogil:
        peak = c.dsi_detour(&g.c, &load[0], goal, step, budget, record, &run.c)
    run.check()
    return peak
