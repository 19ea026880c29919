/* A hash table of strings, with open addressing.
 *
 * A lookup misses the cache twice, at the slot and at the record. So strings go through in batches,
 * each stage fetching ahead for the next. */
#include "parse/parse.h"

enum { BATCH = 32, FIRST_SLOTS = 256, TAG_BITS = 24 };

/* A slot holds the place of a record, plus 1, above the top bits of its hash. 0 is empty. */
static const uint64_t TAG_MASK = (UINT64_C(1) << TAG_BITS) - 1;

typedef struct {
    int32_t code;
    uint32_t length;
} record_head;

static inline uint64_t stir(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

static inline uint64_t hash_of(const dsi_dictionary *d, dsi_cell s) {
    uint64_t hash = stir(d->salt, (uint64_t)s.length), word = 0;
    if (s.length < 8) {
        for (int64_t k = 0; k < s.length; k++) word = word << 8 | (unsigned char)s.start[k];
    } else {
        for (int64_t k = 0; k + 8 < s.length; k += 8) {
            memcpy(&word, s.start + k, 8);
            hash = stir(stir(hash, word), d->salt);
        }
        memcpy(&word, s.start + s.length - 8, 8);
    }
    return stir(stir(hash, word), d->salt);
}

static inline uint64_t tag_of(uint64_t hash) {
    return hash >> (64 - TAG_BITS);
}

static inline const char *record_of(const dsi_dictionary *d, uint64_t slot) {
    return d->records + (slot >> TAG_BITS) - 1;
}

dsi_cell dsi_next_string(const dsi_dictionary *d, int64_t *position) {
    record_head head;
    memcpy(&head, d->records + *position, sizeof head);
    dsi_cell string = {d->records + *position + sizeof head, head.length, 0};
    *position += (int64_t)sizeof head + head.length;
    return string;
}

static void grow_slots(dsi_dictionary *d, dsi_run *run) {
    dsi_arena fresh = {run, NULL};
    int64_t n_slots = d->n_slots ? 4 * d->n_slots : FIRST_SLOTS;
    uint64_t *slots = TAKE_ZEROED(&fresh, uint64_t, n_slots), mask = (uint64_t)n_slots - 1;
    if (run->status) {
        dsi_release(&fresh);
        return;
    }
    for (int64_t position = 0; position < d->used;) {
        uint64_t place = (uint64_t)position + 1, hash = hash_of(d, dsi_next_string(d, &position));
        uint64_t k = hash & mask;
        while (slots[k]) k = (k + 1) & mask;
        slots[k] = place << TAG_BITS | tag_of(hash);
    }
    dsi_release(&d->slot_memory);
    d->slot_memory = fresh;
    d->slots = slots;
    d->n_slots = n_slots;
}

/* Makes room for a batch of new strings with so many bytes. Returns whether there is room. */
static int reserve(dsi_dictionary *d, int64_t bytes, dsi_run *run) {
    if (d->count > INT32_MAX - BATCH || bytes > UINT32_MAX) run->status = DSI_NO_MEMORY;
    if (2 * ((int64_t)d->count + BATCH) > d->n_slots) grow_slots(d, run);
    int64_t needed = d->used + bytes + BATCH * (int64_t)sizeof(record_head);
    if (needed > d->room && !run->status) {
        dsi_arena fresh = {run, NULL};
        char *records = TAKE(&fresh, char, 2 * needed);
        if (!records) return 0;
        if (d->used) memcpy(records, d->records, (size_t)d->used);
        dsi_release(&d->record_memory);
        d->record_memory = fresh;
        d->records = records;
        d->room = 2 * needed;
    }
    return !run->status;
}

/* Writes the string without its doubled quotes to where the next record would hold it. */
static dsi_cell unescape(dsi_dictionary *d, dsi_cell s) {
    char *plain = d->records + d->used + sizeof(record_head);
    int64_t length = 0;
    for (int64_t k = 0; k < s.length; k += 1 + (s.start[k] == '"')) plain[length++] = s.start[k];
    return (dsi_cell){plain, length, 0};
}

static inline int32_t find_or_add(dsi_dictionary *d, dsi_cell s, uint64_t hash) {
    uint64_t mask = (uint64_t)d->n_slots - 1, k = hash & mask;
    record_head head;
    for (; d->slots[k]; k = (k + 1) & mask) {
        if ((d->slots[k] & TAG_MASK) != tag_of(hash)) continue;
        const char *record = record_of(d, d->slots[k]);
        memcpy(&head, record, sizeof head);
        if (head.length == s.length && !memcmp(record + sizeof head, s.start, head.length))
            return head.code;
    }
    head = (record_head){d->count++, (uint32_t)s.length};
    d->slots[k] = ((uint64_t)d->used + 1) << TAG_BITS | tag_of(hash);
    memcpy(d->records + d->used, &head, sizeof head);
    memmove(d->records + d->used + sizeof head, s.start, head.length);
    d->used += (int64_t)sizeof head + head.length;
    return head.code;
}

void dsi_intern(dsi_dictionary *d, const dsi_cell *strings, int64_t count, int32_t *codes,
                dsi_run *run) {
    for (int64_t done = 0; done < count; done += BATCH) {
        const dsi_cell *batch = strings + done;
        int64_t size = count - done < BATCH ? count - done : BATCH, bytes = 0;
        for (int64_t k = 0; k < size; k++) bytes += batch[k].length;
        if (tick(run, bytes + size) || !reserve(d, bytes, run)) return;
        uint64_t hash[BATCH], mask = (uint64_t)d->n_slots - 1;
        for (int64_t k = 0; k < size; k++) {
            hash[k] = hash_of(d, batch[k].escaped ? unescape(d, batch[k]) : batch[k]);
            PREFETCH(&d->slots[hash[k] & mask]);
        }
        for (int64_t k = 0; k < size; k++)
            if (d->slots[hash[k] & mask]) PREFETCH(record_of(d, d->slots[hash[k] & mask]));
        for (int64_t k = 0; k < size; k++)
            codes[done + k] =
                find_or_add(d, batch[k].escaped ? unescape(d, batch[k]) : batch[k], hash[k]);
    }
}

void dsi_dictionary_free(dsi_dictionary *d) {
    dsi_release(&d->slot_memory);
    dsi_release(&d->record_memory);
}

int32_t dsi_renumber(int64_t m, int32_t *first, int32_t *second, int32_t count, int32_t *old,
                     dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int32_t *renamed = TAKE_ZEROED(&arena, int32_t, count), seen = 0; /* New codes count from 1. */
    for (int64_t e = 0; e < m && !tick(run, 2); e++) {
        for (int end = 0; end < 2; end++) {
            int32_t *code = end ? &second[e] : &first[e];
            if (!renamed[*code]) {
                old[seen] = *code;
                renamed[*code] = ++seen;
            }
            *code = renamed[*code] - 1;
        }
    }
    dsi_release(&arena);
    return seen;
}
