/* Delimited text to columns of numbers. All text is UTF-8, and ends with a newline. */
#pragma once

#include "support/support.h"

typedef struct {
    const char *start;
    int64_t length;
    int escaped; /* Each quote in it is doubled. */
} dsi_cell;

/* Reads a whole number that prints back as it was typed; returns whether the cell is one. */
int dsi_read_integer(dsi_cell cell, int64_t *value);

/* Reads plain digits with a point and an exponent, correctly rounded; returns whether it could. */
int dsi_read_real(dsi_cell cell, double *value);

/* Numbers distinct strings from 0, in the order in which they come. Start it zeroed, with a random
 * `salt` that keeps a file from choosing its own collisions. */
typedef struct {
    uint64_t salt;
    uint64_t *slots; /* The hash table. */
    int64_t n_slots;
    char *records;          /* Each string has its number, its length and its bytes here. */
    int64_t used, capacity; /* In bytes of `records`. */
    int32_t count;
    dsi_arena slot_memory, record_memory;
} dsi_dictionary;

/* Writes the number of each string to `codes`. Expected O(their bytes). */
void dsi_intern(dsi_dictionary *dict, const dsi_cell *strings, int64_t count, int32_t *codes,
                dsi_run *run);

/* Reads the strings back in order. *position starts at 0, and each call moves it on. */
dsi_cell dsi_next_string(const dsi_dictionary *dict, int64_t *position);

void dsi_dictionary_free(dsi_dictionary *dict);

/* Renames the `count` codes of m pairs in the order in which they first appear, row by row. Writes
 * the old code of each new one to `old`, and returns how many there are. O(m + count). */
int32_t dsi_renumber(int64_t m, int32_t *first, int32_t *second, int32_t count, int32_t *old,
                     dsi_run *run);

enum { DSI_BAD_QUOTE = -1, DSI_TOO_WIDE = -2, DSI_WRONG_KIND = -3 };

/* Splits the row at *position into trimmed cells, stores up to `room` of them, and moves on. A
 * space as the delimiter stands for any run of white space. Returns the number of cells up to the
 * last that is not empty, which is 0 for a comment; or DSI_BAD_QUOTE, and stays. O(the row). */
int64_t dsi_split(const char *text, int64_t size, int64_t *position, char delimiter,
                  dsi_cell *cells, int64_t room);

typedef enum { DSI_INTEGER, DSI_REAL, DSI_TEXT } dsi_kind;

typedef struct {
    int32_t place; /* Its cell in each row, from 0. */
    dsi_kind kind;
    void *values;          /* Each row has an int64_t, a double or an int32_t code. */
    dsi_dictionary *words; /* Only a column of text needs it. */
} dsi_column;

typedef struct {
    const char *text;
    int64_t size;
    char delimiter;
    int32_t width; /* A row may have so many cells. */
    /* A row that starts with # or % is data if it has this many cells, and else a comment. */
    int32_t marked_width;
    dsi_cell header;  /* Files that were joined repeat this line. */
    int64_t position; /* The next row starts at this byte. */
    int64_t rows;     /* So many have been read. */
    int32_t culprit;  /* After DSI_WRONG_KIND, this column does not fit. */
} dsi_scanner;

/* Reads on until the text ends or `rows` reaches `last_row`, and returns 0. Otherwise it returns
 * the fault, with `position` at its row. O(the bytes read). */
int dsi_scan(dsi_scanner *scanner, const dsi_column *columns, int32_t n_columns, int64_t last_row,
             dsi_run *run);
