# Delimited text to columns. Contracts: src_c/parse/parse.h.


cdef enum:
    STRINGS_AT_ONCE = 256
    MAX_COLUMNS = 16


cdef class Dictionary:
    """Distinct strings, numbered as they come."""

    cdef c.dsi_dictionary c

    def __cinit__(self):
        self.c.salt = int.from_bytes(os.urandom(8), "little")

    def __dealloc__(self):
        c.dsi_dictionary_free(&self.c)

    def add_buffers(self, const int64_t[::1] offsets, const uint8_t[::1] data, int32_t[::1] codes,
                    Run run):
        """Strings in Arrow's layout."""
        cdef c.dsi_cell cells[STRINGS_AT_ONCE]
        cdef int64_t done = 0
        cdef int64_t size, k
        with nogil:
            while done < codes.shape[0] and run.c.status == c.DSI_OK:
                size = min(codes.shape[0] - done, STRINGS_AT_ONCE)
                for k in range(size):
                    cells[k].start = <const char *>&data[0] + offsets[done + k]
                    cells[k].length = offsets[done + k + 1] - offsets[done + k]
                    cells[k].escaped = 0
                c.dsi_intern(&self.c, cells, size, &codes[done], &run.c)
                done += size
        run.check()

    def add_strings(self, list strings, int32_t[::1] codes, Run run):
        """Raises TypeError or UnicodeError for an item that is not valid text."""
        cdef c.dsi_cell cells[STRINGS_AT_ONCE]
        cdef Py_ssize_t done, size, k
        cdef Py_ssize_t length = 0
        for done in range(0, len(strings), STRINGS_AT_ONCE):
            size = min(len(strings) - done, STRINGS_AT_ONCE)
            for k in range(size):
                if type(strings[done + k]) is not str:
                    raise TypeError("not text")
                cells[k].start = PyUnicode_AsUTF8AndSize(strings[done + k], &length)
                cells[k].length = length
                cells[k].escaped = 0
            c.dsi_intern(&self.c, cells, size, &codes[done], &run.c)
            run.check()

    def strings(self):
        cdef int64_t position = 0
        return [cell_text(c.dsi_next_string(&self.c, &position)) for _ in range(self.c.count)]


cdef str cell_text(c.dsi_cell cell):
    text = cell.start[:cell.length].decode()
    return text.replace('""', '"') if cell.escaped else text


def renumber(int32_t[::1] tails, int32_t[::1] heads, int32_t count, Run run):
    old = np.empty(count, np.int32)
    cdef int32_t[::1] view = old
    with nogil:
        count = c.dsi_renumber(tails.shape[0], &tails[0], &heads[0], count, &view[0], &run.c)
    run.check()
    return old[:count]


def split(bytes text, int64_t position, char delimiter):
    """A row's cells, or None for a bad quote, and where the next row starts."""
    # The first call counts the cells, and the second stores them.
    cdef int64_t end = position
    cdef int64_t count = c.dsi_split(text, len(text), &end, delimiter, NULL, 0)
    if count < 0:
        return None, end
    if count == 0:
        return [], end

    cdef int64_t[::1] memory = np.empty(count * sizeof(c.dsi_cell) // 8 + 1, np.int64)
    cdef c.dsi_cell *cells = <c.dsi_cell *>&memory[0]
    c.dsi_split(text, len(text), &position, delimiter, cells, count)
    return [cell_text(cells[k]) for k in range(count)], end


cdef class Scanner:
    """A dsi_scanner, and the bytes that it points into."""

    cdef c.dsi_scanner c
    cdef bytes text, header

    def __init__(self, bytes text, int64_t position, char delimiter, int32_t width,
                 int32_t marked_width, bytes header):
        self.text = text
        self.header = header
        self.c.text = text
        self.c.size = len(text)
        self.c.position = position
        self.c.delimiter = delimiter
        self.c.width = width
        self.c.marked_width = marked_width
        self.c.header = c.dsi_cell(header, len(header), 0)

    @property
    def position(self):
        return self.c.position

    @property
    def rows(self):
        return self.c.rows

    @property
    def culprit(self):
        return self.c.culprit

    def scan(self, columns, int64_t last_row, Run run):
        """Each column is a place, an array whose type tells its kind, and a Dictionary."""
        cdef c.dsi_column wanted[MAX_COLUMNS]
        cdef uint8_t[::1] view
        cdef int32_t count = min(len(columns), MAX_COLUMNS)
        kinds = {"int64": c.DSI_INTEGER, "float64": c.DSI_REAL, "int32": c.DSI_TEXT}
        for k in range(count):
            place, values, words = columns[k]
            view = values.view(np.uint8)
            wanted[k] = c.dsi_column(place, kinds[values.dtype.name], &view[0],
                                     &(<Dictionary?>words).c)
        with nogil:
            fault = c.dsi_scan(&self.c, wanted, count, last_row, &run.c)
        run.check()
        return fault
