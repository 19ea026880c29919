# The run that each kernel takes, and accurate sums. Contracts: src_c/support/support.h.


class OutOfTime(Exception):
    """The clock told a kernel to stop."""


cdef extern from "Python.h" nogil:
    int Py_IsInitialized()


cdef int call_poll(void *context) noexcept nogil:
    # A daemon thread can outlive the interpreter, and asking for the GIL would then crash.
    if not Py_IsInitialized():
        return 1
    with gil:
        return (<Run>context).wants_stop()


cdef class Run:
    """One task's random stream, work counter and way of being stopped. Not for two threads."""

    cdef c.dsi_run c
    cdef object poll, error
    cdef readonly bint was_stopped

    def __init__(self, uint64_t seed=0, poll=None, int64_t poll_interval=400_000,
                 int64_t failing_allocation=0):
        self.poll = poll
        self.c.poll = call_poll
        self.c.context = <void *>self
        self.c.poll_interval = poll_interval
        self.c.next_poll = poll_interval
        self.c.random = seed
        self.c.failing_allocation = failing_allocation

    @property
    def work(self):
        return self.c.work

    @property
    def span(self):
        return self.c.work - self.c.overlap

    def poll_now(self):
        """For loops in Python: raise what a kernel would raise at a poll."""
        if self.wants_stop():
            self.c.status = c.DSI_STOPPED
        self.check()

    cdef bint wants_stop(self) noexcept:
        """An exception cannot cross the C, so it stops the kernel and waits for `check`."""
        try:
            PyErr_CheckSignals()
            return self.poll is not None and self.poll()
        except BaseException as error:
            self.error = error
            return True

    cdef check(self):
        """Raises whatever stopped the last kernel, and leaves the run ready for the next."""
        status = self.c.status
        error = self.error
        self.c.status = c.DSI_OK
        self.error = None

        if error is not None:
            raise error
        if status == c.DSI_NO_MEMORY:
            raise MemoryError("dsi ran out of memory; try workers=1 or effort='fast'")
        if status == c.DSI_STOPPED:
            self.was_stopped = True
            raise OutOfTime


cdef class Tuning:
    """A dsi_tuning, from a mapping that has its fields."""

    cdef c.dsi_tuning c

    def __init__(self, values):
        self.c = values

    def __reduce__(self):
        return Tuning, (self.c,)


def total(const double[::1] terms):
    cdef double result
    with nogil:
        result = c.dsi_running_sums(terms.shape[0], &terms[0], NULL)
    return result


def running_sums(const double[::1] terms):
    sums = np.empty(terms.shape[0])
    cdef double[::1] view = sums
    with nogil:
        c.dsi_running_sums(terms.shape[0], &terms[0], &view[0])
    return sums
