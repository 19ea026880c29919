/* The two growing lists of a certificate. */
#include "proof/proof.h"

enum { FIRST_CAPACITY = 256 };

/* An outgrown array stays in the arena until the whole record is released. */
static void append(dsi_list *list, double value, dsi_arena *arena) {
    if (list->count == list->capacity) {
        int64_t capacity = 2 * list->capacity + FIRST_CAPACITY;
        double *values = TAKE(arena, double, capacity);
        if (!values) return;
        if (list->count) memcpy(values, list->values, (size_t)list->count * sizeof *values);
        list->values = values;
        list->capacity = capacity;
    }
    list->values[list->count++] = value;
}

void dsi_record_integer(dsi_record *record, int64_t value) {
    if (record) append(&record->integers, (double)value, &record->arena);
}

void dsi_record_number(dsi_record *record, double value) {
    if (record) append(&record->numbers, value, &record->arena);
}
