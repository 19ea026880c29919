# Searches that move nodes. Contracts: src_c/refine/refine.h.


def move_search(Digraph g, floors, start, Tuning tuning, Run run):
    side = start.copy()
    cdef uint8_t[::1] view = side
    cdef c.dsi_floors c_floors = to_floors(floors)
    with nogil:
        c.dsi_move_search(&g.c, c_floors, &view[0], tuning.c.moves.patience, &tuning.c, &run.c)
    run.check()
    return side


def push(Digraph g, const int32_t[::1] seeds, double restart, int64_t size, int64_t work,
         double node_volume, Run run):
    cdef int32_t room = min(g.c.n, seeds.shape[0] + 2 * size)
    nodes = np.empty(room, np.int32)
    ranks = np.empty(room)
    cdef int32_t[::1] node_view = nodes
    cdef double[::1] rank_view = ranks
    cdef c.dsi_push_limits limits = c.dsi_push_limits(size, work, node_volume)
    cdef c.dsi_reached reached
    with nogil:
        reached = c.dsi_push(&g.c, &seeds[0], <int32_t>seeds.shape[0], restart, limits, room,
                             &node_view[0], &rank_view[0], &run.c)
    run.check()
    return nodes[:reached.count], ranks[:reached.count], bool(reached.is_all)


def grow(Digraph g, const double[::1] keys, double max_volume, Run run):
    order = np.empty(g.c.n, np.int32)
    parents = np.empty(g.c.n, np.int32)
    cdef int32_t[::1] order_view = order
    cdef int32_t[::1] parent_view = parents
    cdef int32_t count
    with nogil:
        count = c.dsi_grow(&g.c, &keys[0], max_volume, &order_view[0], &parent_view[0], &run.c)
    run.check()
    return order[:count], parents
