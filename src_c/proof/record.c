/* The two growing lists of a certificate. */
#include "proof/proof.h"

enum { FIRST_ROOM = 256 };

static void append(dsi_list *list, double value, dsi_arena *arena) {
    if (list->count == list->room) {
        int64_t room = 2 * list->room + FIRST_ROOM;
        double *values = TAKE(arena, double, room);
        if (!values) return;
        if (list->count) memcpy(values, list->values, (size_t)list->count * sizeof *values);
        list->values = values;
        list->room = room;
    }
    list->values[list->count++] = value;
}

void dsi_record_integer(dsi_record *record, int64_t value) {
    if (record) append(&record->integers, (double)value, &record->arena);
}

void dsi_record_number(dsi_record *record, double value) {
    if (record) append(&record->numbers, value, &record->arena);
}
