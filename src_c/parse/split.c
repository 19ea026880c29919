/* One row of delimited text as cells: quotes as in RFC 4180, padding, comments, and the attribute
 * dictionaries that networkx writes without quotes. */
#include "parse/parse.h"

enum { FIRST_ATTRIBUTE_CELL = 2 }; /* A dictionary comes after the tail and the head. */

/* The number of bytes of the white space character at p, or 0. A newline does not count. */
static inline int space_at(const char *p) {
    const unsigned char *byte = (const unsigned char *)p;
    if (byte[0] <= ' ')
        return byte[0] == ' ' || byte[0] == '\t' || byte[0] == '\v' || byte[0] == '\f';
    if (byte[0] < 0xc2) return 0;
    /* U+00A0 and U+0085. */
    if (byte[0] == 0xc2) return byte[1] == 0xa0 || byte[1] == 0x85 ? 2 : 0;
    /* U+2000 to U+200A, and U+202F. */
    if (byte[0] == 0xe2 && byte[1] == 0x80) return byte[2] <= 0x8a || byte[2] == 0xaf ? 3 : 0;
    /* U+3000. */
    return byte[0] == 0xe3 && byte[1] == 0x80 && byte[2] == 0x80 ? 3 : 0;
}

/* Whether p is at white space or at the end of its line. */
static inline int is_blank(const char *p) {
    return *p == '\n' || space_at(p);
}

/* Skips white space, but not the character `stop`. */
static inline const char *skip_space(const char *p, char stop) {
    while (*p != stop) {
        int bytes = space_at(p);
        if (bytes == 0) break;
        p += bytes;
    }
    return p;
}

static inline int is_continuation_byte(char byte) {
    return (byte & 0xc0) == 0x80;
}

static inline dsi_cell trimmed(const char *start, const char *end, int escaped) {
    while (start < end && is_blank(start)) start += *start == '\n' ? 1 : space_at(start);
    while (start < end) {
        const char *last = end - 1;
        while (last > start && is_continuation_byte(*last)) last--;
        if (!is_blank(last)) break;
        end = last;
    }
    return (dsi_cell){start, end - start, escaped};
}

static const char *line_end(const char *p) {
    while (*p != '\n') p++;
    return p;
}

/* "#tag" and "%C3%85land" can be labels, so a mark alone does not make a comment. */
static inline int is_comment(const char *p) {
    if (p[0] == '#') return is_blank(p + 1) || p[1] == '#' || p[1] == '!';
    if (p[0] == '%') return is_blank(p + 1) || p[1] == '%';
    return p[0] == '/' && p[1] == '/' && is_blank(p + 2);
}

/* Just past the line's last closing brace, or NULL. */
static const char *dictionary_end(const char *p) {
    const char *end = line_end(p);
    while (end > p && end[-1] != '}') end--;
    return end > p ? end : NULL;
}

/* Reads the cell at p in a row that white space divides, and returns its end. A quote that is not
 * closed counts as a plain character. */
static inline const char *read_word(const char *p, dsi_cell *cell) {
    if (*p == '"') {
        const char *quote = p + 1;
        while (*quote != '"' && *quote != '\n') quote++;
        if (*quote == '"') {
            *cell = (dsi_cell){p + 1, quote - p - 1, 0};
            return quote + 1;
        }
    }
    const char *end = *p == '{' ? dictionary_end(p) : NULL;
    if (!end) {
        end = p;
        while (!is_blank(end)) end++;
    }
    *cell = (dsi_cell){p, end - p, 0};
    return end;
}

/* Reads the cell at p, which has no quotes, in a row with a delimiter. Returns its end. */
static inline const char *read_plain_field(const char *p, char delimiter, int may_be_dictionary,
                                           dsi_cell *cell) {
    const char *end = p;
    if (*p == '{' && may_be_dictionary && p[1] == '\'' && dictionary_end(p))
        end = dictionary_end(p);
    while (*end != delimiter && *end != '\n') end++;
    *cell = trimmed(p, end, 0);
    return end;
}

/* The same for a cell in quotes, which may span lines up to `limit`. Returns NULL for a
 * bad quote. */
static inline const char *read_quoted_field(const char *p, const char *limit, char delimiter,
                                            dsi_cell *cell) {
    int escaped = 0;
    const char *end = p + 1;
    for (;;) {
        end = memchr(end, '"', (size_t)(limit - end));
        if (!end) return NULL;
        if (end[1] != '"') break;
        escaped = 1;
        end += 2;
    }
    *cell = trimmed(p + 1, end, escaped);
    end = skip_space(end + 1, delimiter);
    return *end == delimiter || *end == '\n' ? end : NULL;
}

int64_t dsi_split(const char *text, int64_t size, int64_t *position, char delimiter,
                  dsi_cell *cells, int64_t room) {
    const char *p = text + *position;
    const char *first = skip_space(p, '\n');
    if (is_comment(first)) p = line_end(first);

    /* A row that starts with a mark may yet be a comment, so its quotes must end on its line. */
    const char *limit = *first == '#' || *first == '%' ? line_end(first) : text + size;

    int is_spaced = delimiter == ' ';
    char stop = is_spaced ? '\n' : delimiter;
    int64_t count = 0;
    int64_t filled = 0;
    for (p = skip_space(p, stop); *p != '\n'; p = skip_space(p, stop)) {
        dsi_cell cell;
        if (is_spaced) {
            if (*p == '#' && is_blank(p + 1)) { /* A comment ends the row. */
                p = line_end(p);
                break;
            }
            p = read_word(p, &cell);
        } else {
            if (*p == '"')
                p = read_quoted_field(p, limit, delimiter, &cell);
            else
                p = read_plain_field(p, delimiter, count >= FIRST_ATTRIBUTE_CELL, &cell);
            if (!p) return DSI_BAD_QUOTE;
            if (*p == delimiter) p++;
        }
        if (count < room) cells[count] = cell;
        count++;
        if (cell.length) filled = count;
    }
    *position = p + 1 - text;
    return filled;
}
