# Rounds of the search. Contracts: src_c/search/search.h.


cdef enum:
    MAX_PLANS = 16


def hubs(Digraph g, c.dsi_hubs tuning, double conductance, double reach, Run run):
    is_hub = np.empty(g.c.n, np.uint8)
    cdef uint8_t[::1] view = is_hub
    with nogil:
        c.dsi_mark_hubs(&g.c, NULL, tuning, conductance, reach, &view[0], &run.c)
    run.check()
    return is_hub.view(bool)


cdef void load_plan(c.dsi_plan *c_plan, plan, uint8_t[::1] side) except *:
    cdef const uint8_t[::1] mate
    cdef float[::1] density
    c_plan.n_steps, c_plan.work, c_plan.side = min(len(plan.steps), c.DSI_MAX_STEPS), 0, &side[0]
    for k in range(c_plan.n_steps):
        c_plan.steps[k] = plan.steps[k]._asdict()
    c_plan.has_cut = plan.start is not None
    if c_plan.has_cut:
        _, _, c_plan.measures.leaving[1], c_plan.measures.leaving[0], vol1, vol0 = plan.start
        c_plan.measures.vol[1], c_plan.measures.vol[0] = vol1, vol0
    if plan.mate is not None:
        mate = plan.mate
        c_plan.mate = &mate[0]
    if plan.density is not None:
        density = plan.density
        c_plan.density = &density[0]


def run_plans(asked, const float[::1] drift, Tuning tuning, plans, seeds, int32_t workers, Run run):
    """For each plan its last side or None, that side's measures, and the work done. Being out of
    time is no error here, so that what was found is not lost."""
    cdef c.dsi_plan c_plans[MAX_PLANS]
    cdef Digraph g = asked.digraph
    cdef c.dsi_problem problem = c.dsi_problem(g.c, to_floors(asked.floors), NULL, &tuning.c,
                                               asked.unit)
    cdef int32_t count = len(plans)
    if count > MAX_PLANS:
        raise OverflowError("too many plans for one round")
    if drift is not None:
        problem.drift = &drift[0]
    sides = [np.empty(g.c.n, np.uint8) if x.start is None else x.start[0].copy() for x in plans]
    for k in range(count):
        load_plan(&c_plans[k], plans[k], sides[k])
        c_plans[k].seed = seeds[k]
    with nogil:
        c.dsi_run_plans(&problem, c_plans, count, workers, &run.c)
    try:
        run.check()
    except OutOfTime:
        pass
    return [(sides[k] if c_plans[k].has_cut else None, from_measures(c_plans[k].measures),
             c_plans[k].work) for k in range(count)]
