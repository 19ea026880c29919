/* The rows of a table, read into the columns that are asked for. */
#include "parse/parse.h"

enum { BATCH = 128 }; /* The text of so many rows is interned together. */

static int starts_with_mark(const char *p) {
    while (*p == ' ' || *p == '\t') p++;
    return *p == '#' || *p == '%';
}

/* Splits the next row. Returns its number of cells, 0 if it is no data, or a fault. */
static int64_t next_row(dsi_scanner *scanner, dsi_cell *cells) {
    int64_t start = scanner->position;
    const char *row = scanner->text + start;
    int64_t count = dsi_split(scanner->text, scanner->size, &scanner->position, scanner->delimiter,
                              cells, scanner->width);

    int is_comment = starts_with_mark(row) && count != scanner->marked_width;
    if (is_comment) {
        const char *newline = memchr(row, '\n', (size_t)(scanner->size - start));
        scanner->position = newline + 1 - scanner->text;
        return 0;
    }

    int64_t length = scanner->position - start;
    dsi_cell header = scanner->header;
    if (length == header.length && memcmp(row, header.start, (size_t)length) == 0) return 0;
    return count > scanner->width ? DSI_TOO_WIDE : count;
}

/* Returns whether the cell is of the column's kind. Text waits in `pending`. */
static inline int store(const dsi_column *column, dsi_cell cell, int64_t row, dsi_cell *pending) {
    if (column->kind == DSI_INTEGER) return dsi_read_integer(cell, (int64_t *)column->values + row);
    if (column->kind == DSI_REAL) return dsi_read_real(cell, (double *)column->values + row);
    *pending = cell;
    return 1;
}

/* Stores a row of `count` cells, and returns 0 or a fault. Column k's text goes to
 * pending[k * BATCH]. */
static inline int store_row(dsi_scanner *scanner, const dsi_column *columns, int32_t n_columns,
                            const dsi_cell *cells, int64_t count, dsi_cell *pending) {
    const dsi_cell empty = {"", 0, 0};
    for (int32_t k = 0; k < n_columns; k++) {
        dsi_cell cell = columns[k].place < count ? cells[columns[k].place] : empty;
        if (!store(&columns[k], cell, scanner->rows, &pending[k * BATCH])) {
            scanner->culprit = k;
            return DSI_WRONG_KIND;
        }
    }
    scanner->rows++;
    return 0;
}

int dsi_scan(dsi_scanner *scanner, const dsi_column *columns, int32_t n_columns, int64_t last_row,
             dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_cell *cells = TAKE(&arena, dsi_cell, scanner->width);
    dsi_cell *pending = TAKE(&arena, dsi_cell, (int64_t)n_columns * BATCH);
    int fault = 0;
    while (!fault && !run->status && scanner->position < scanner->size &&
           scanner->rows < last_row) {
        int64_t first_row = scanner->rows;
        int64_t end = first_row + BATCH < last_row ? first_row + BATCH : last_row;
        while (!fault && scanner->position < scanner->size && scanner->rows < end) {
            int64_t start = scanner->position;
            int64_t count = next_row(scanner, cells);
            if (count < 0)
                fault = (int)count;
            else if (count > 0)
                fault = store_row(scanner, columns, n_columns, cells, count,
                                  pending + (scanner->rows - first_row));
            if (fault) scanner->position = start;
            if (tick(run, scanner->position - start)) break;
        }

        for (int32_t k = 0; k < n_columns; k++) {
            if (columns[k].kind != DSI_TEXT) continue;
            int32_t *codes = (int32_t *)columns[k].values + first_row;
            dsi_intern(columns[k].words, &pending[k * BATCH], scanner->rows - first_row, codes,
                       run);
        }
    }
    dsi_release(&arena);
    return fault;
}
