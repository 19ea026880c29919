/* A hash table of strings, with open addressing.
 *
 * A lookup misses the cache twice, at the slot and at the record. So strings go through in batches,
 * each stage fetching ahead for the next. */
#include "parse/parse.h"

enum { BATCH = 32 };
enum { FIRST_SLOTS = 256 };
enum { GROWTH = 4 }; /* A table that is half full grows by this factor. */

/* A slot's high bits hold the place of a record, plus 1. Its low bits hold a tag, which is the top
 * of the string's hash. An empty slot is 0. */
enum { TAG_BITS = 24 };
static const uint64_t TAG_MASK = (UINT64_C(1) << TAG_BITS) - 1;

typedef struct {
    int32_t code;
    uint32_t length;
} record_head;

static inline uint64_t stir(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ (hash >> 29);
}

static inline uint64_t hash_of(const dsi_dictionary *dict, dsi_cell cell) {
    uint64_t hash = stir(dict->salt, (uint64_t)cell.length);
    uint64_t word = 0;
    if (cell.length < 8) {
        for (int64_t k = 0; k < cell.length; k++) word = (word << 8) | (unsigned char)cell.start[k];
    } else {
        for (int64_t k = 0; k + 8 < cell.length; k += 8) {
            memcpy(&word, cell.start + k, 8);
            hash = stir(stir(hash, word), dict->salt);
        }
        memcpy(&word, cell.start + cell.length - 8, 8); /* It may overlap the one before. */
    }
    return stir(stir(hash, word), dict->salt);
}

static inline uint64_t tag_of(uint64_t hash) {
    return hash >> (64 - TAG_BITS);
}

static inline uint64_t slot_for(int64_t position, uint64_t hash) {
    return (((uint64_t)position + 1) << TAG_BITS) | tag_of(hash);
}

static inline const char *record_of(const dsi_dictionary *dict, uint64_t slot) {
    return dict->records + (slot >> TAG_BITS) - 1;
}

dsi_cell dsi_next_string(const dsi_dictionary *dict, int64_t *position) {
    record_head head;
    memcpy(&head, dict->records + *position, sizeof head);
    dsi_cell string = {dict->records + *position + sizeof head, head.length, 0};
    *position += (int64_t)sizeof head + head.length;
    return string;
}

static void grow_slots(dsi_dictionary *dict, dsi_run *run) {
    dsi_arena fresh = {run, NULL};
    int64_t n_slots = dict->n_slots ? GROWTH * dict->n_slots : FIRST_SLOTS;
    uint64_t *slots = TAKE_ZEROED(&fresh, uint64_t, n_slots);
    if (run->status) {
        dsi_release(&fresh);
        return;
    }

    uint64_t mask = (uint64_t)n_slots - 1;
    int64_t position = 0;
    while (position < dict->used) {
        int64_t start = position;
        uint64_t hash = hash_of(dict, dsi_next_string(dict, &position));
        uint64_t k = hash & mask;
        while (slots[k]) k = (k + 1) & mask;
        slots[k] = slot_for(start, hash);
    }

    dsi_release(&dict->slot_memory);
    dict->slot_memory = fresh;
    dict->slots = slots;
    dict->n_slots = n_slots;
}

/* Makes room for a batch of new strings with so many bytes. Returns whether there is room. */
static int reserve(dsi_dictionary *dict, int64_t bytes, dsi_run *run) {
    if (dict->count > INT32_MAX - BATCH || bytes > UINT32_MAX) run->status = DSI_NO_MEMORY;
    if (2 * ((int64_t)dict->count + BATCH) > dict->n_slots) grow_slots(dict, run);
    int64_t needed = dict->used + bytes + BATCH * (int64_t)sizeof(record_head);
    if (needed > dict->capacity && !run->status) {
        dsi_arena fresh = {run, NULL};
        char *records = TAKE(&fresh, char, 2 * needed);
        if (!records) return 0;
        if (dict->used) memcpy(records, dict->records, (size_t)dict->used);
        dsi_release(&dict->record_memory);
        dict->record_memory = fresh;
        dict->records = records;
        dict->capacity = 2 * needed;
    }
    return !run->status;
}

/* The string without its doubled quotes. If it has any, it is written to where the next record
 * would hold it. */
static inline dsi_cell unescaped(dsi_dictionary *dict, dsi_cell cell) {
    if (!cell.escaped) return cell;
    char *plain = dict->records + dict->used + sizeof(record_head);
    int64_t length = 0;
    for (int64_t k = 0; k < cell.length; k++) {
        char byte = cell.start[k];
        plain[length++] = byte;
        if (byte == '"') k++;
    }
    return (dsi_cell){plain, length, 0};
}

static inline int32_t find_or_add(dsi_dictionary *dict, dsi_cell cell, uint64_t hash) {
    uint64_t mask = (uint64_t)dict->n_slots - 1;
    uint64_t k = hash & mask;
    record_head head;
    for (; dict->slots[k]; k = (k + 1) & mask) {
        if ((dict->slots[k] & TAG_MASK) != tag_of(hash)) continue;
        const char *record = record_of(dict, dict->slots[k]);
        memcpy(&head, record, sizeof head);
        if (head.length == cell.length && !memcmp(record + sizeof head, cell.start, head.length))
            return head.code;
    }

    head = (record_head){dict->count, (uint32_t)cell.length};
    dict->count++;
    dict->slots[k] = slot_for(dict->used, hash);
    memcpy(dict->records + dict->used, &head, sizeof head);
    memmove(dict->records + dict->used + sizeof head, cell.start, head.length);
    dict->used += (int64_t)sizeof head + head.length;
    return head.code;
}

void dsi_intern(dsi_dictionary *dict, const dsi_cell *strings, int64_t count, int32_t *codes,
                dsi_run *run) {
    for (int64_t done = 0; done < count; done += BATCH) {
        const dsi_cell *batch = strings + done;
        int64_t size = count - done < BATCH ? count - done : BATCH;
        int64_t bytes = 0;
        for (int64_t k = 0; k < size; k++) bytes += batch[k].length;
        if (tick(run, bytes + size) || !reserve(dict, bytes, run)) return;

        uint64_t hash[BATCH];
        uint64_t mask = (uint64_t)dict->n_slots - 1;
        for (int64_t k = 0; k < size; k++) {
            hash[k] = hash_of(dict, unescaped(dict, batch[k]));
            PREFETCH(&dict->slots[hash[k] & mask]);
        }
        for (int64_t k = 0; k < size; k++) {
            uint64_t slot = dict->slots[hash[k] & mask];
            if (slot) PREFETCH(record_of(dict, slot));
        }
        for (int64_t k = 0; k < size; k++)
            codes[done + k] = find_or_add(dict, unescaped(dict, batch[k]), hash[k]);
    }
}

void dsi_dictionary_free(dsi_dictionary *dict) {
    dsi_release(&dict->slot_memory);
    dsi_release(&dict->record_memory);
}

int32_t dsi_renumber(int64_t m, int32_t *first, int32_t *second, int32_t count, int32_t *old,
                     dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int32_t *renamed = TAKE_ZEROED(&arena, int32_t, count); /* The new code plus 1, or 0. */
    int32_t seen = 0;
    for (int64_t e = 0; e < m && !tick(run, 2); e++) {
        for (int end = 0; end < 2; end++) {
            int32_t *code = end ? &second[e] : &first[e];
            if (!renamed[*code]) {
                old[seen] = *code;
                seen++;
                renamed[*code] = seen;
            }
            *code = renamed[*code] - 1;
        }
    }
    dsi_release(&arena);
    return seen;
}
