# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
# cython: auto_pickle=False
"""Arrays in, GIL released, status codes out as exceptions. src_c/dsi.h has the contracts."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from dsi._core cimport c_api as c

import numpy as np


class Stopped(Exception):
    """The poll function asked a kernel to stop."""


cdef int call_poll(void *context) noexcept nogil:
    with gil:
        return (<Run>context).wants_stop()


cdef class Run:
    """One task's random stream, work counter and way of being stopped. Not for two threads."""

    cdef c.dsi_run c
    cdef object poll, error

    def __init__(self, uint64_t seed=0, poll=None, int64_t poll_interval=400_000,
                 int64_t failing_allocation=0):
        self.poll = poll
        self.c.poll = call_poll
        self.c.context = <void *>self
        self.c.poll_interval = self.c.next_poll = poll_interval
        self.c.random = seed
        self.c.failing_allocation = failing_allocation

    @property
    def work(self):
        return self.c.work

    def poll_now(self):
        """For loops in Python: raise what a kernel would raise at a poll."""
        if self.wants_stop():
            self.c.status = c.DSI_STOPPED
        self.check()

    cdef bint wants_stop(self) noexcept:
        try:
            PyErr_CheckSignals()
            return self.poll is not None and self.poll()
        except BaseException as error:
            self.error = error
            return True

    cdef check(self):
        status, error = self.c.status, self.error
        self.c.status, self.error = c.DSI_OK, None
        if error is not None:
            raise error
        if status == c.DSI_NO_MEMORY:
            raise MemoryError("dsi ran out of memory; try workers=1 or effort='fast'")
        if status == c.DSI_STOPPED:
            raise Stopped


cdef class Network:
    """The arrays of a dsi_graph, kept alive."""

    cdef c.dsi_graph c
    cdef readonly object ptr, adj, out, into, out_degree, in_degree, vol

    def __init__(self, ptr, adj, out, into, out_degree, in_degree, vol, total=None):
        cdef const int64_t[::1] ptr_view = ptr
        cdef const int32_t[::1] adj_view = adj
        self.ptr, self.adj, self.out, self.into = ptr, adj, out, into
        self.out_degree, self.in_degree, self.vol = out_degree, in_degree, vol
        self.c.n = <int32_t>len(vol)
        self.c.ptr = &ptr_view[0]
        self.c.adj = &adj_view[0]
        self.c.out = first(out)
        self.c.in_ = first(into)
        self.c.out_degree = first(out_degree)
        self.c.in_degree = first(in_degree)
        self.c.vol = first(vol)
        self.c.total = vol.sum() if total is None else total

    @property
    def n(self):
        return self.c.n

    @property
    def size(self):
        return self.c.n + self.c.ptr[self.c.n]

    @property
    def total(self):
        return self.c.total

    def arrays(self):
        return self.ptr, self.adj, self.out, self.into, self.out_degree, self.in_degree, self.vol

    def reversed(self):
        return Network(self.ptr, self.adj, self.into, self.out, self.in_degree, self.out_degree,
                       self.vol, self.c.total)

    def __reduce__(self):
        return Network, (*self.arrays(), self.c.total)


cdef const double *first(const double[::1] values) noexcept:
    return &values[0]


cdef c.dsi_goal to_goal(floors) except *:
    cdef c.dsi_goal goal
    goal.floor[0], goal.floor[1] = floors
    return goal


def build(const int64_t[::1] a_ptr, const int32_t[::1] a_index, const double[::1] a_weight,
          Run run):
    cdef int32_t n = <int32_t>(a_ptr.shape[0] - 1)
    cdef int64_t m = a_ptr[n]
    ptr, adj = np.empty(n + 1, np.int64), np.empty(2 * m, np.int32)
    out, into = np.empty(2 * m), np.empty(2 * m)
    out_degree, in_degree, loops = np.empty(n), np.empty(n), np.zeros(n)
    cdef int64_t[::1] t_ptr = np.zeros(n + 1, np.int64), ptr_view = ptr
    cdef int32_t[::1] t_index = np.empty(m, np.int32), adj_view = adj
    cdef double[::1] t_weight = np.empty(m), out_view = out, in_view = into
    cdef double[::1] leaving = out_degree, entering = in_degree, loop_view = loops
    cdef c.dsi_csr scratch = c.dsi_csr(&t_ptr[0], &t_index[0], &t_weight[0])
    cdef c.dsi_facts facts
    with nogil:
        facts = c.dsi_build(n, &a_ptr[0], &a_index[0], &a_weight[0], scratch, &ptr_view[0],
                            &adj_view[0], &out_view[0], &in_view[0], &leaving[0], &entering[0],
                            &loop_view[0], &run.c)
    run.check()
    used = ptr[n]  # the pages past this were never touched, so they take no memory
    arrays = ptr, adj[:used], out[:used], into[:used], out_degree, in_degree
    return arrays, loops, facts.lightest, facts.whole, facts.symmetric


def group(int32_t n, const int32_t[::1] tail, const int32_t[::1] head, const double[::1] weight,
          Run run):
    cdef int64_t m = tail.shape[0]
    ptr, index, values = np.zeros(n + 1, np.int64), np.empty(m, np.int32), np.empty(m)
    cdef int64_t[::1] ptr_view = ptr
    cdef int32_t[::1] index_view = index
    cdef double[::1] value_view = values
    cdef c.dsi_csr rows = c.dsi_csr(&ptr_view[0], &index_view[0], &value_view[0])
    with nogil:
        c.dsi_group(n, m, &tail[0], &head[0], &weight[0], rows, &run.c)
    run.check()
    return values, index, ptr


def parse(bytes text, int64_t offset, char delimiter, int32_t width, int32_t source,
          int32_t target, int32_t weight, Run run):
    cdef const char *start = text
    cdef int64_t size = len(text), rows = (size - offset) // 4 + 1  # no line is shorter
    sources, targets, weights = np.empty(rows, np.int64), np.empty(rows, np.int64), np.empty(rows)
    cdef int64_t[::1] source_view = sources, target_view = targets
    cdef double[::1] weight_view = weights
    cdef c.dsi_columns columns = c.dsi_columns(delimiter, width, source, target, weight)
    with nogil:
        rows = c.dsi_parse(start + offset, size - offset, columns, &source_view[0],
                           &target_view[0], &weight_view[0], &run.c)
    run.check()
    if rows < 0:
        return None
    return sources[:rows], targets[:rows], weights[:rows] if weight >= 0 else None


def components(Network net, Run run):
    component = np.empty(net.c.n, np.int32)
    cdef int32_t[::1] view = component
    with nogil:
        count = c.dsi_components(&net.c, &view[0], &run.c)
    run.check()
    return component, count


def zero_cut(Network net, floors, const int32_t[::1] component, int32_t count, Run run):
    side = np.empty(net.c.n, np.uint8)
    cdef uint8_t[::1] view = side
    cdef c.dsi_goal goal = to_goal(floors)
    with nogil:
        found = c.dsi_zero_cut(&net.c, goal, &component[0], count, &view[0], &run.c)
    run.check()
    return side if found else None


def measure(Network net, const uint8_t[::1] side):
    cdef c.dsi_measures result
    with nogil:
        result = c.dsi_measure(&net.c, &side[0])
    return result.leaving[1], result.leaving[0], result.vol[1], result.vol[0]


def sweep(Network net, floors, const double[::1] score, Run run):
    side = np.empty(net.c.n, np.uint8)
    cdef uint8_t[::1] view = side
    cdef c.dsi_goal goal = to_goal(floors)
    with nogil:
        found = c.dsi_sweep(&net.c, goal, &score[0], &view[0], &run.c)
    run.check()
    return side if found else None


def heat(Network net, const double[::1] mass, double[::1] y, int64_t max_steps, double tolerance,
         Run run):
    with nogil:
        steps = c.dsi_heat(&net.c, &mass[0], &y[0], max_steps, tolerance, &run.c)
    run.check()
    return steps


def flip(Network net, uint8_t[::1] side, Run run):
    with nogil:
        flips = c.dsi_flip(&net.c, &side[0], &run.c)
    run.check()
    return flips


def move_search(Network net, floors, start, int32_t patience, Run run):
    side = start.copy()
    cdef uint8_t[::1] view = side
    cdef c.dsi_goal goal = to_goal(floors)
    with nogil:
        c.dsi_move_search(&net.c, goal, &view[0], patience, &run.c)
    run.check()
    return side


def anneal(Network net, floors, start, int32_t sweeps, double hot, double cold, Run run):
    side = start.copy()
    cdef uint8_t[::1] view = side
    cdef c.dsi_goal goal = to_goal(floors)
    with nogil:
        c.dsi_anneal(&net.c, goal, &view[0], sweeps, hot, cold, &run.c)
    run.check()
    return side


def multilevel(Network net, floors, const uint8_t[::1] group, start, double tries,
               int32_t patience, Run run):
    side = np.zeros(net.c.n, np.uint8) if start is None else start.copy()
    cdef uint8_t[::1] view = side
    cdef const uint8_t *groups = NULL
    cdef c.dsi_goal goal = to_goal(floors)
    if group is not None:
        groups = &group[0]
    with nogil:
        c.dsi_multilevel(&net.c, goal, groups, &view[0], tries, patience, &run.c)
    run.check()
    return side


def flow_improve(Network net, floors, start, double band, double penalty, Run run,
                 double budget=INFINITY):
    side = start.copy()
    cdef uint8_t[::1] view = side
    cdef c.dsi_goal goal = to_goal(floors)
    with nogil:
        found = c.dsi_flow_improve(&net.c, goal, &view[0], band, penalty, budget, &run.c)
    run.check()
    return side if found else None


def best_subset(Network net, floors, within, uint8_t as_side, double ratio, Run run,
                double budget=INFINITY):
    side = np.empty(net.c.n, np.uint8)
    cdef uint8_t[::1] view = side
    cdef const uint8_t[::1] allowed = within.view(np.uint8)
    cdef c.dsi_goal goal = to_goal(floors)
    cdef int found
    with nogil:
        found = c.dsi_best_subset(&net.c, goal, &allowed[0], as_side, ratio, budget, &view[0],
                                  &run.c)
    run.check()
    return [(side >> bit & 1) ^ (1 - as_side) for bit in (0, 1) if found >> bit & 1]


def best_node(Network net, floors):
    side = np.empty(net.c.n, np.uint8)
    cdef uint8_t[::1] view = side
    cdef c.dsi_goal goal = to_goal(floors)
    with nogil:
        c.dsi_best_node(&net.c, goal, &view[0])
    return side


def hubs(Network net, double share, Run run):
    is_hub = np.empty(net.c.n, np.uint8)
    cdef uint8_t[::1] view = is_hub
    with nogil:
        c.dsi_mark_hubs(&net.c, share, &view[0], &run.c)
    run.check()
    return is_hub.view(bool)


def push(Network net, const int32_t[::1] seeds, double restart, int32_t wanted, int32_t room,
         Run run):
    nodes, scores = np.empty(room, np.int32), np.empty(room)
    cdef int32_t[::1] node_view = nodes
    cdef double[::1] score_view = scores
    cdef int32_t count
    with nogil:
        count = c.dsi_push(&net.c, &seeds[0], <int32_t>seeds.shape[0], restart, wanted, room,
                           &node_view[0], &score_view[0], &run.c)
    run.check()
    return nodes[:count], scores[:count]


cdef c.dsi_claim to_claim(claim) except *:
    return c.dsi_claim(to_goal(claim.floors), claim.least, claim.most, claim.lightest,
                       claim.exact, claim.cut, claim.vol)


def target(Network net, claim):
    cdef c.dsi_claim c_claim = to_claim(claim)
    return c.dsi_target(&net.c, &c_claim)


def branch(Network net, claim, uint8_t as_side, steps, int64_t budget, int64_t most, Run run):
    side, path = np.empty(net.c.n, np.uint8), np.empty(net.c.n, np.int64)
    cdef uint8_t[::1] view = side
    cdef int64_t[::1] path_view = path
    cdef int32_t depth = len(steps)
    cdef c.dsi_claim c_claim = to_claim(claim)
    path[:depth] = steps
    with nogil:
        found = c.dsi_branch(&net.c, &c_claim, as_side, &path_view[0], &depth, budget, most,
                             &view[0], &run.c)
    run.check()
    return side if found else None, path[:depth].copy() if depth >= 0 else None


def drain(Network net, double rate, const double[::1] amount, is_sink, Run run):
    taken, stuck = np.empty(net.c.n), np.empty(net.c.n, np.uint8)
    cdef const uint8_t[::1] sinks = is_sink.view(np.uint8)
    cdef double[::1] taken_view = taken
    cdef uint8_t[::1] stuck_view = stuck
    with nogil:
        left = c.dsi_drain(&net.c, rate, &amount[0], &sinks[0], &taken_view[0], &stuck_view[0],
                           &run.c)
    run.check()
    return left, taken, stuck.view(bool)


def induce(Network net, keep, Run run):
    out = np.empty(len(net.adj))
    into = out if net.out is net.into else np.empty(len(net.adj))
    cdef const uint8_t[::1] kept = keep.view(np.uint8)
    cdef double[::1] out_view = out, in_view = into
    with nogil:
        c.dsi_induce(&net.c, &kept[0], &out_view[0], &in_view[0], &run.c)
    run.check()
    return Network(net.ptr, net.adj, out, into, net.out_degree, net.in_degree, net.vol)


def route(Network net, const double[::1] sends, const double[::1] receives,
          const double[::1] load, double peak, double steepness, int32_t hubs, Run run):
    added = np.zeros(load.shape[0])
    cdef double[::1] view = added
    with nogil:
        weight = c.dsi_route(&net.c, &sends[0], &receives[0], &load[0], peak, steepness, hubs,
                             &view[0], &run.c)
    run.check()
    return added, weight


def add_load(Network net, double[::1] load, const double[::1] added, Run run):
    with nogil:
        peak = c.dsi_add_load(&net.c, &load[0], &added[0], &run.c)
    run.check()
    return peak


def detour(Network net, loads, double level, int64_t budget, Run run):
    cdef double[::1] load = loads.copy()
    with nogil:
        peak = c.dsi_detour(&net.c, &load[0], level, budget, &run.c)
    run.check()
    return peak


def subproblem(const double[::1] s):
    x = np.empty(s.shape[0])
    cdef double[::1] view = x
    with nogil:
        c.dsi_subproblem(<int32_t>s.shape[0], &s[0], &view[0])
    return x


cdef class Iterate:
    """The state of one DSI run."""

    cdef c.dsi_iterate *state
    cdef Network net
    cdef Run run

    def __cinit__(self, Network net, Run run):
        self.net, self.run = net, run
        with nogil:
            self.state = c.dsi_iterate_new(&net.c, &run.c)
        run.check()

    def __dealloc__(self):
        c.dsi_iterate_free(self.state)

    def load(self, const double[::1] x):
        with nogil:
            r = c.dsi_iterate_load(self.state, &x[0], &self.run.c)
        self.run.check()
        return r

    def step(self):
        with nogil:
            r = c.dsi_iterate_step(self.state, &self.run.c)
        self.run.check()
        return r

    def signs(self):
        signs = np.empty(self.net.c.n, np.int8)
        cdef int8_t[::1] view = signs
        memcpy(&view[0], c.dsi_iterate_signs(self.state), self.net.c.n)
        return signs

    def subgradient(self):
        s = np.empty(self.net.c.n)
        cdef double[::1] view = s
        with nogil:
            c.dsi_subgradient(self.state, &view[0])
        return s
