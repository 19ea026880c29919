/* Scratch memory and polling. */
#define _DEFAULT_SOURCE /* madvise needs it. */
#include "support/support.h"

#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

enum { CHUNK = 8 << 20 }; /* So many bytes are written between two polls. */

/* The kernels jump about in large arrays, where small pages cost a TLB miss a jump. */
static void prefer_huge_pages(char *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    size_t page = 4096, skip = page - (uintptr_t)block % page;
    if (bytes >= (size_t)4 << 20)
        madvise(block + skip, (bytes - skip) / page * page, MADV_HUGEPAGE);
#else
    (void)block, (void)bytes;
#endif
}

/* Unlike calloc, this faults the pages in between polls. Left to a kernel's random jumps, they
 * would all fault at once, for longer than a stop may take. */
static void clear(char *block, size_t bytes, dsi_run *run) {
    for (; bytes > CHUNK && !run->status; block += CHUNK, bytes -= CHUNK) {
        memset(block, 0, CHUNK);
        dsi_poll(run);
    }
    if (!run->status) memset(block, 0, bytes);
}

void dsi_copy(void *to, const void *from, size_t bytes, dsi_run *run) {
    for (size_t done = 0; done < bytes && !run->status; done += CHUNK) {
        memcpy((char *)to + done, (const char *)from + done,
               bytes - done < CHUNK ? bytes - done : CHUNK);
        if (bytes > CHUNK) dsi_poll(run);
    }
}

/* Each block starts with a link to the one before, padded to keep the payload aligned. */
enum { HEADER = 16 };

void *dsi_take(dsi_arena *arena, int64_t count, size_t size, int zeroed) {
    dsi_run *run = arena->run;
    int fails = run->failing_allocation > 0 && --run->failing_allocation == 0;
    char *block = NULL;
    if (!fails && (uint64_t)count <= (SIZE_MAX - HEADER) / size) {
        size_t bytes = HEADER + (size_t)count * size;
        block = malloc(bytes);
        if (block) prefer_huge_pages(block, bytes);
        if (block && zeroed) clear(block, bytes, run);
    }
    if (!block) {
        run->status = DSI_NO_MEMORY;
        return NULL;
    }
    memcpy(block, &arena->blocks, sizeof(void *));
    arena->blocks = block;
    return block + HEADER;
}

void dsi_release(dsi_arena *arena) {
    while (arena->blocks) {
        void *block = arena->blocks;
        memcpy(&arena->blocks, block, sizeof(void *));
        free(block);
    }
}

void dsi_poll(dsi_run *run) {
    run->next_poll = run->work + run->poll_interval;
    if (run->status == DSI_OK && run->poll && run->poll(run->context)) run->status = DSI_STOPPED;
}
