# Searches that move nodes. Contracts: src_c/refine/refine.h.


def move_search(Digraph g, floors, start, Tuning tuning, Run run):
    side = start.copy()
    cdef uint8_t[::1] view = side
    cdef c.dsi_floors c_floors = to_floors(floors)
    with nogil:
        c.dsi_move_search(&g.c, c_floors, &view[0], tuning.c.moves.patience, &tuning.c, &run.c)
    run.check()
    return side


def push(Digraph g, const int32_t[::1] seeds, double restart, int32_t wanted, int32_t room,
         Run run):
    nodes = np.empty(room, np.int32)
    scores = np.empty(room)
    cdef int32_t[::1] node_view = nodes
    cdef double[::1] score_view = scores
    cdef int32_t count
    with nogil:
        count = c.dsi_push(&g.c, &seeds[0], <int32_t>seeds.shape[0], restart, wanted, room,
                           &node_view[0], &score_view[0], &run.c)
    run.check()
    return nodes[:count], scores[:count]
