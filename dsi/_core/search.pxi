# Rounds of the search. Contracts: src_c/search/search.h.


cdef enum:
    MAX_PLANS = 16


def hubs(Digraph g, values, double conductance, double reach, Run run):
    # The struct needs a value for these two, which dsi_mark_hubs does not read.
    cdef c.dsi_hubs tuning = {"halves_factor": 1, "ball_share": 1} | values
    is_hub = np.empty(g.c.n, np.uint8)
    cdef uint8_t[::1] view = is_hub
    with nogil:
        c.dsi_mark_hubs(&g.c, NULL, NULL, tuning, conductance, reach, &view[0], &run.c)
    run.check()
    return is_hub.view(bool)


cdef c.dsi_problem to_problem(asked, Tuning tuning) except *:
    cdef Digraph g = asked.digraph
    may_be_smaller = [side in asked.smaller_sides for side in (0, 1)]
    return c.dsi_problem(
        g=g.c,
        floors=to_floors(asked.floors),
        drift=NULL,
        tuning=&tuning.c,
        unit=asked.unit,
        may_be_smaller=may_be_smaller,
        has_floor=asked.min_balance > 0,
        is_symmetric=asked.model.symmetric,
    )


cdef const uint8_t *mask_or_null(const uint8_t[::1] mask) noexcept:
    if mask is None:
        return NULL
    return &mask[0]


cdef int call_report(void *context, const uint8_t *side, c.dsi_measures measures) noexcept nogil:
    if not Py_IsInitialized():  # As in call_poll.
        return 1
    with gil:
        return report_side(context, side, measures)


cdef int report_side(void *context, const uint8_t *side, c.dsi_measures measures) noexcept:
    cdef Run run
    report, run, n = <tuple>context
    try:
        if run.error is None:
            report(copied(side, n, np.uint8), from_measures(measures))
    except BaseException as error:
        run.error = error
    return run.error is not None


def open_search(asked, Tuning tuning, given, report, int32_t workers, Run run):
    """Reports each better side with its measures. Returns an even side, and the drift or None."""
    cdef c.dsi_problem problem = to_problem(asked, tuning)
    even = np.zeros(problem.g.n, np.uint8)
    drift = np.empty(problem.g.n, np.float32)
    context = report, run, problem.g.n
    cdef c.dsi_opening opening = c.dsi_opening(
        given=<uint8_t *>mask_or_null(given),
        even=<uint8_t *>address(even),
        drift=<float *>address(drift),
        report=call_report,
        context=<void *>context,
    )
    with nogil:
        c.dsi_open_search(&problem, opening, workers, &run.c)
    run.check()
    return even, None if problem.is_symmetric else drift


cdef void load_plan(c.dsi_plan *c_plan, plan, uint8_t[::1] side) except *:
    c_plan.work = 0
    c_plan.side = &side[0]
    c_plan.mate = mask_or_null(plan.mate)
    memset(&c_plan.met, 0, sizeof(c_plan.met))
    c_plan.leads = c.dsi_leads(NULL, NULL)

    c_plan.n_steps = min(len(plan.steps), c.DSI_MAX_STEPS)
    for k in range(c_plan.n_steps):
        c_plan.steps[k] = plan.steps[k]._asdict()

    c_plan.has_cut = plan.start is not None
    if c_plan.has_cut:
        _, _, leaving1, leaving0, vol1, vol0 = plan.start
        c_plan.measures.leaving[1] = leaving1
        c_plan.measures.leaving[0] = leaving0
        c_plan.measures.vol[1] = vol1
        c_plan.measures.vol[0] = vol0


def run_plans(asked, const float[::1] drift, Tuning tuning, plans, seeds, int32_t workers, Run run):
    """For each plan its last side or None, that side's measures, and the work done. Being out of
    time is no error here, so that what was found is not lost."""
    cdef c.dsi_plan c_plans[MAX_PLANS]
    cdef Digraph g = asked.digraph
    cdef c.dsi_problem problem = to_problem(asked, tuning)
    cdef int32_t count = len(plans)
    if count > MAX_PLANS:
        raise OverflowError("too many plans for one round")
    if drift is not None:
        problem.drift = &drift[0]

    sides = []
    for k in range(count):
        start = plans[k].start
        side = np.empty(g.c.n, np.uint8) if start is None else start[0].copy()
        sides.append(side)
        load_plan(&c_plans[k], plans[k], side)
        c_plans[k].seed = seeds[k]

    with nogil:
        c.dsi_run_plans(&problem, c_plans, count, workers, &run.c)
    try:
        run.check()
    except OutOfTime:
        pass

    outcomes = []
    for k in range(count):
        side = sides[k] if c_plans[k].has_cut else None
        outcomes.append((side, from_measures(c_plans[k].measures), c_plans[k].work))
    return outcomes
