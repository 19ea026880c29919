/* Threads that share out jobs, and end with the call that started them.
 *
 * A job may start jobs of its own, and idle threads join in on those. Each job has its own run,
 * whose seed depends on its index alone, so no result depends on who ran what. */
#define _DEFAULT_SOURCE /* clock_gettime needs it. */
#include "support/support.h"
#include "support/threads.h"

enum { MAX_WORKERS = 64, MAX_YIELDS = 1000, GLANCE_MILLISECONDS = 10 };

typedef struct batch {
    dsi_job *job;
    void *context;
    dsi_run *parent;
    uint64_t seed;
    int32_t count, started, finished, depth;
    struct batch *next;
} batch;

struct dsi_member {
    struct team *team;
    int32_t depth; /* The job that it is running is nested so deeply. */
    dsi_thread thread;
};

typedef struct team {
    dsi_monitor monitor;
    batch *batches;
    dsi_status status;
    int is_closing, size;
    int (*poll)(void *); /* Only members[0], the caller's own thread, may call this. */
    void *poll_context;
    dsi_member members[MAX_WORKERS];
} team;

static int poll_team(void *context) {
    dsi_member *member = context;
    team *t = member->team;
    int stops = member == t->members && t->poll && t->poll(t->poll_context);
    monitor_enter(&t->monitor);
    if (stops && !t->status) t->status = DSI_STOPPED;
    stops = t->status != DSI_OK;
    monitor_leave(&t->monitor);
    return stops;
}

static dsi_run run_for(const batch *b, int32_t index) {
    dsi_run run = {.poll_interval = b->parent->poll_interval, .random = b->seed + (uint64_t)index};
    run.random = random_bits(&run);
    run.next_poll = run.poll_interval;
    return run;
}

/* Runs one job of a batch at least this deep, if there is one. Called inside the monitor. */
static int run_one(dsi_member *member, int32_t least_depth) {
    team *t = member->team;
    batch *b = NULL;
    /* The outer jobs are the longest, so they go first. */
    for (batch *x = t->batches; x; x = x->next)
        if (x->started < x->count && x->depth >= least_depth && (!b || x->depth <= b->depth)) b = x;
    if (!b) return 0;
    int32_t index = b->started++, depth = member->depth;
    dsi_run run = run_for(b, index);
    run.poll = poll_team;
    run.context = run.member = member;
    run.status = t->status;
    member->depth = b->depth;
    monitor_leave(&t->monitor);
    if (!run.status) b->job(b->context, index, &run);
    monitor_enter(&t->monitor);
    member->depth = depth;
    if (!t->status) t->status = run.status;
    b->parent->work += run.work;
    if (++b->finished == b->count) monitor_wake(&t->monitor);
    return 1;
}

/* Waking a thread can take longer than a job, so one that has just become idle only yields. Called
 * inside the monitor. Returns 0 if it slept for a whole glance. */
static int wait_for_news(team *t, int *yields) {
    if (++*yields > MAX_YIELDS) return monitor_wait(&t->monitor, GLANCE_MILLISECONDS);
    monitor_leave(&t->monitor);
    thread_yield();
    monitor_enter(&t->monitor);
    return 1;
}

static THREAD_FUNCTION(assist, argument) {
    dsi_member *member = argument;
    team *t = member->team;
    monitor_enter(&t->monitor);
    for (int yields = 0; !t->is_closing;) {
        if (run_one(member, 0))
            yields = 0;
        else
            wait_for_news(t, &yields);
    }
    monitor_leave(&t->monitor);
    return 0;
}

static void run_alone(batch *b) {
    dsi_run *parent = b->parent;
    for (int32_t index = 0; index < b->count && !parent->status; index++) {
        dsi_run run = run_for(b, index);
        run.poll = parent->poll;
        run.context = parent->context;
        run.failing_allocation = parent->failing_allocation;
        b->job(b->context, index, &run);
        parent->failing_allocation = run.failing_allocation;
        parent->status = run.status;
        tick(parent, run.work);
    }
}

void dsi_parallel(dsi_run *run, int32_t count, dsi_job *job, void *context) {
    batch b = {.job = job, .context = context, .parent = run, .count = count};
    b.seed = random_bits(run);
    dsi_member *member = run->member;
    if (!member || run->status) {
        run_alone(&b);
        return;
    }
    team *t = member->team;
    monitor_enter(&t->monitor);
    b.depth = member->depth + 1;
    b.next = t->batches;
    t->batches = &b;
    if (count > 1) monitor_wake(&t->monitor);
    for (int yields = 0; b.finished < count;) {
        if (run_one(member, b.depth) || wait_for_news(t, &yields)) continue;
        monitor_leave(&t->monitor);
        poll_team(member);
        monitor_enter(&t->monitor);
    }
    batch **link = &t->batches;
    while (*link != &b) link = &(*link)->next;
    *link = b.next;
    run->status = t->status;
    monitor_leave(&t->monitor);
    tick(run, 0);
}

int32_t dsi_workers(const dsi_run *run) {
    return run->member ? run->member->team->size : 1;
}

void dsi_with_team(dsi_run *run, int32_t workers, dsi_job *job, void *context) {
    if (workers < 2) {
        job(context, 0, run);
        return;
    }
    team t = {.poll = run->poll, .poll_context = run->context};
    t.size = workers < MAX_WORKERS ? workers : MAX_WORKERS;
    monitor_open(&t.monitor);
    for (int k = 0; k < t.size; k++) t.members[k].team = &t;
    int started = 1; /* A thread that cannot start only costs time. */
    while (started < t.size &&
           thread_start(&t.members[started].thread, assist, &t.members[started]))
        started++;
    run->member = t.members;
    job(context, 0, run);
    run->member = NULL;
    monitor_enter(&t.monitor);
    t.is_closing = 1;
    monitor_wake(&t.monitor);
    monitor_leave(&t.monitor);
    while (--started > 0) thread_join(t.members[started].thread);
    monitor_close(&t.monitor);
}
