# Rounds of the search. Contracts: src_c/search/search.h.


cdef enum:
    MAX_TASKS = 16


def hubs(Network net, double share, double reach, Run run):
    is_hub = np.empty(net.c.n, np.uint8)
    cdef uint8_t[::1] view = is_hub
    cdef c.dsi_problem problem = c.dsi_problem(net.c, to_goal((0, 0)), NULL, NULL)
    with nogil:
        c.dsi_mark_hubs(&problem, share, reach, &view[0], &run.c)
    run.check()
    return is_hub.view(bool)


cdef void load_task(c.dsi_task *task, plan, uint8_t[::1] side) except *:
    cdef const uint8_t[::1] mate
    cdef float[::1] density
    task.n_steps, task.work, task.side = min(len(plan.steps), c.DSI_MAX_STEPS), 0, &side[0]
    for k in range(task.n_steps):
        step = plan.steps[k]
        task.steps[k] = c.dsi_step(step[0], step[1], step[2], step[3])
    task.has_cut = plan.start is not None
    if task.has_cut:
        _, _, task.measures.leaving[1], task.measures.leaving[0], vol1, vol0 = plan.start
        task.measures.vol[1], task.measures.vol[0] = vol1, vol0
    if plan.mate is not None:
        mate = plan.mate
        task.mate = &mate[0]
    if plan.density is not None:
        density = plan.density
        task.density = &density[0]


def run_plans(Network net, floors, const float[::1] drift, Tuning tuning, plans, seeds,
              int32_t workers, Run run):
    """For each plan its last side or None, that side's measures, and the work done. Being out of
    time is no error here, so that what was found is not lost."""
    cdef c.dsi_task tasks[MAX_TASKS]
    cdef c.dsi_problem problem = c.dsi_problem(net.c, to_goal(floors), NULL, &tuning.c)
    cdef int32_t count = len(plans)
    if count > MAX_TASKS:
        raise OverflowError("too many plans for one round")
    if drift is not None:
        problem.drift = &drift[0]
    sides = [np.empty(net.c.n, np.uint8) if x.start is None else x.start[0].copy() for x in plans]
    for k in range(count):
        load_task(&tasks[k], plans[k], sides[k])
        tasks[k].seed = seeds[k]
    with nogil:
        c.dsi_run_tasks(&problem, tasks, count, workers, &run.c)
    try:
        run.check()
    except OutOfTime:
        pass
    return [
        (sides[k] if tasks[k].has_cut else None, from_measures(tasks[k].measures), tasks[k].work)
        for k in range(count)
    ]
