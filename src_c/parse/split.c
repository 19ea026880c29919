/* One row of delimited text as cells: quotes as in RFC 4180, padding, comments, and the attribute
 * dictionaries that networkx writes without quotes. */
#include "parse/parse.h"

/* The bytes of the white space at p, or 0. A newline is none. Unicode has a few beyond ASCII. */
static inline int space_at(const char *p) {
    const unsigned char *u = (const unsigned char *)p;
    if (u[0] <= ' ') return u[0] == ' ' || u[0] == '\t' || u[0] == '\v' || u[0] == '\f';
    if (u[0] < 0xc2) return 0;
    if (u[0] == 0xc2) return u[1] == 0xa0 || u[1] == 0x85 ? 2 : 0;
    if (u[0] == 0xe2 && u[1] == 0x80) return u[2] <= 0x8a || u[2] == 0xaf ? 3 : 0;
    return u[0] == 0xe3 && u[1] == 0x80 && u[2] == 0x80 ? 3 : 0;
}

static inline const char *skip_space(const char *p, char delimiter) {
    for (int bytes; *p != delimiter && (bytes = space_at(p));) p += bytes;
    return p;
}

static inline dsi_cell trimmed(const char *start, const char *end, int escaped) {
    while (start < end && (*start == '\n' || space_at(start)))
        start += *start == '\n' ? 1 : space_at(start);
    while (start < end) {
        const char *last = end - 1;
        while (last > start && (*last & 0xc0) == 0x80) last--; /* Find the character's start. */
        if (*last != '\n' && !space_at(last)) break;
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
    int is_mark = *p == '#' || *p == '%';
    if (!is_mark && !(*p == '/' && p[1] == '/')) return 0;
    const char *next = is_mark ? p + 1 : p + 2;
    return *next == '\n' || space_at(next) || (is_mark && *next == *p) ||
           (*p == '#' && *next == '!');
}

/* Just past the line's last closing brace, or NULL. */
static const char *dictionary_end(const char *p) {
    const char *end = line_end(p);
    while (end > p && end[-1] != '}') end--;
    return end > p ? end : NULL;
}

/* Each of the two readers takes the cell at p, and returns its end, or NULL for a bad quote. */

static inline const char *read_word(const char *p, dsi_cell *cell) {
    const char *end = p + 1;
    if (*p == '"') {
        while (*end != '"' && *end != '\n') end++;
        *cell = (dsi_cell){p + 1, end - p - 1, 0};
        if (*end == '"') return end + 1;
    }
    if (*p != '{' || !(end = dictionary_end(p)))
        for (end = p; *end != '\n' && !space_at(end);) end++;
    *cell = (dsi_cell){p, end - p, 0};
    return end;
}

static inline const char *read_field(const char *p, const char *limit, char delimiter,
                                     int may_be_dictionary, dsi_cell *cell) {
    const char *end = p;
    if (*p != '"') {
        if (*p == '{' && may_be_dictionary && p[1] == '\'' && dictionary_end(p))
            end = dictionary_end(p);
        while (*end != delimiter && *end != '\n') end++;
        *cell = trimmed(p, end, 0);
        return end;
    }
    int escaped = 0;
    for (end++; (end = memchr(end, '"', (size_t)(limit - end))) && end[1] == '"'; end += 2)
        escaped = 1;
    if (!end) return NULL;
    *cell = trimmed(p + 1, end, escaped);
    end = skip_space(end + 1, delimiter);
    return *end == delimiter || *end == '\n' ? end : NULL;
}

int64_t dsi_split(const char *text, int64_t size, int64_t *position, char delimiter,
                  dsi_cell *cells, int64_t room) {
    const char *p = text + *position, *limit = text + size, *first = skip_space(p, '\n');
    int64_t count = 0, filled = 0;
    if (is_comment(first)) p = line_end(first);
    if (*first == '#' || *first == '%') limit = line_end(first); /* It may yet be a comment. */
    while (*(p = skip_space(p, delimiter == ' ' ? '\n' : delimiter)) != '\n') {
        dsi_cell cell;
        if (delimiter != ' ') {
            p = read_field(p, limit, delimiter, count >= 2, &cell);
            if (!p) return DSI_BAD_QUOTE;
            p += *p == delimiter;
        } else if (*p == '#' && (p[1] == '\n' || space_at(p + 1))) {
            p = line_end(p);
            break;
        } else {
            p = read_word(p, &cell);
        }
        if (count < room) cells[count] = cell;
        count++;
        if (cell.length) filled = count;
    }
    *position = p + 1 - text;
    return filled;
}
