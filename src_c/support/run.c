/* Scratch memory and polling. */
#define _DEFAULT_SOURCE /* madvise needs it. */
#include "support/support.h"

#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

enum { CHUNK = 8 << 20 };      /* So many bytes are written between two polls. */
enum { HUGE_BLOCK = 4 << 20 }; /* A block of so many bytes asks for huge pages. */
enum { PAGE = 4096 };

/* Each block starts with a link to the one before, padded to keep the payload aligned. */
enum { HEADER = 16 };

/* The kernels jump about in large arrays, and with small pages each jump misses the TLB. */
static void prefer_huge_pages(char *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    if (bytes < HUGE_BLOCK) return;
    size_t to_next_page = PAGE - (uintptr_t)block % PAGE;
    size_t whole_pages = (bytes - to_next_page) / PAGE;
    madvise(block + to_next_page, whole_pages * PAGE, MADV_HUGEPAGE);
#else
    (void)block;
    (void)bytes;
#endif
}

/* Unlike calloc, this faults the pages in between polls. Left to a kernel's random jumps, they
 * would all fault at once, for longer than a stop may take. */
static void clear(char *block, size_t bytes, dsi_run *run) {
    while (bytes > CHUNK && !run->status) {
        memset(block, 0, CHUNK);
        dsi_poll(run);
        block += CHUNK;
        bytes -= CHUNK;
    }
    if (!run->status) memset(block, 0, bytes);
}

void dsi_copy(void *to, const void *from, size_t bytes, dsi_run *run) {
    for (size_t done = 0; done < bytes && !run->status; done += CHUNK) {
        size_t chunk = bytes - done < CHUNK ? bytes - done : CHUNK;
        memcpy((char *)to + done, (const char *)from + done, chunk);
        if (bytes > CHUNK) dsi_poll(run);
    }
}

/* Whether a test has asked for this allocation to fail. */
static int must_fail(dsi_run *run) {
    if (run->failing_allocation <= 0) return 0;
    run->failing_allocation--;
    return run->failing_allocation == 0;
}

void *dsi_take(dsi_arena *arena, int64_t count, size_t size, int zeroed) {
    dsi_run *run = arena->run;
    int overflows = (uint64_t)count > (SIZE_MAX - HEADER) / size;
    size_t bytes = HEADER + (size_t)count * size;
    char *block = must_fail(run) || overflows ? NULL : malloc(bytes);
    if (!block) {
        run->status = DSI_NO_MEMORY;
        return NULL;
    }
    prefer_huge_pages(block, bytes);
    if (zeroed) clear(block, bytes, run);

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
    if (run->status != DSI_OK || !run->poll) return;
    int must_stop = run->member ? dsi_call_out(run->poll, run->context) : run->poll(run->context);
    if (must_stop) run->status = DSI_STOPPED;
}
