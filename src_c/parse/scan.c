/* The rows of a table, read into the columns that are asked for. */
#include "parse/parse.h"

enum { BATCH = 128 }; /* The text of so many rows is interned together. */

static int is_marked(const char *p) {
    while (*p == ' ' || *p == '\t') p++;
    return *p == '#' || *p == '%';
}

/* Splits the next row. Returns its number of cells, 0 if it is no data, or a fault. */
static int64_t next_row(dsi_scanner *s, dsi_cell *cells) {
    const char *row = s->text + s->position;
    int64_t start = s->position;
    int64_t count = dsi_split(s->text, s->size, &s->position, s->delimiter, cells, s->width);
    if (is_marked(row) && count != s->marked_width) {
        s->position = (const char *)memchr(row, '\n', (size_t)(s->size - start)) + 1 - s->text;
        return 0;
    }
    int64_t length = s->position - start;
    if (length == s->header.length && !memcmp(row, s->header.start, (size_t)length)) return 0;
    return count > s->width ? DSI_TOO_WIDE : count;
}

/* Returns whether the cell is of the column's kind. Text waits in `pending`. */
static inline int store(const dsi_column *column, dsi_cell cell, int64_t row, dsi_cell *pending) {
    if (column->kind == DSI_INTEGER) return dsi_read_integer(cell, (int64_t *)column->values + row);
    if (column->kind == DSI_REAL) return dsi_read_real(cell, (double *)column->values + row);
    *pending = cell;
    return 1;
}

int dsi_scan(dsi_scanner *s, const dsi_column *columns, int32_t n_columns, int64_t last_row,
             dsi_run *run) {
    const dsi_cell empty = {"", 0, 0};
    dsi_arena arena = {run, NULL};
    dsi_cell *cells = TAKE(&arena, dsi_cell, s->width);
    dsi_cell *pending = TAKE(&arena, dsi_cell, (int64_t)n_columns * BATCH);
    int fault = 0;
    while (!fault && !run->status && s->position < s->size && s->rows < last_row) {
        int64_t first_row = s->rows;
        int64_t end = first_row + BATCH < last_row ? first_row + BATCH : last_row;
        while (!fault && s->position < s->size && s->rows < end) {
            int64_t start = s->position, count = next_row(s, cells);
            if (count < 0) fault = (int)count;
            for (int32_t k = 0; k < n_columns && count > 0 && !fault; k++) {
                dsi_cell cell = columns[k].place < count ? cells[columns[k].place] : empty;
                if (store(&columns[k], cell, s->rows, &pending[k * BATCH + s->rows - first_row]))
                    continue;
                fault = DSI_WRONG_KIND;
                s->culprit = k;
            }
            if (fault) s->position = start;
            s->rows += count > 0 && !fault;
            if (tick(run, s->position - start)) break;
        }
        for (int32_t k = 0; k < n_columns; k++)
            if (columns[k].kind == DSI_TEXT)
                dsi_intern(columns[k].words, &pending[k * BATCH], s->rows - first_row,
                           (int32_t *)columns[k].values + first_row, run);
    }
    dsi_release(&arena);
    return fault;
}
