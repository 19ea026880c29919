/* Threads that share out jobs, and end with the call that started them.
 *
 * A job may start jobs of its own, and idle threads join in on those. Each job has its own run,
 * whose seed depends on its index alone, so no result depends on who ran what. */
#define _DEFAULT_SOURCE /* clock_gettime needs it. */
#include "support/support.h"
#include "support/threads.h"

enum { MAX_WORKERS = 64 };
enum { MAX_YIELDS = 1000 };       /* An idle thread yields so often before it sleeps. */
enum { SLEEP_MILLISECONDS = 10 }; /* It wakes this often, so that the caller's thread can poll. */

/* The jobs of one call to dsi_parallel. */
typedef struct job_batch {
    dsi_job *job;
    void *context;
    dsi_run *parent;
    uint64_t seed;
    int32_t count, started, finished;
    int32_t depth;         /* The number of calls to dsi_parallel that its jobs are nested in. */
    int64_t work, longest; /* Its jobs have done this in all, and this on their longest chain. */
    struct job_batch *next;
} job_batch;

struct dsi_member {
    struct thread_team *team;
    int32_t depth; /* That of the job that it is running. */
    dsi_thread thread;
};

typedef struct thread_team {
    dsi_monitor monitor; /* It guards the next three fields, and the batches. */
    job_batch *batches;  /* Those that are unfinished, newest first. */
    dsi_status status;
    int is_closing;

    int (*poll)(void *); /* Only members[0], the caller's own thread, may call this. */
    void *poll_context;
    int size;
    dsi_member members[MAX_WORKERS];
} thread_team;

int dsi_call_out(int (*callback)(void *), void *context) {
    return call_and_stay(callback, context);
}

/* The poll of every job. The caller's thread asks the caller, and the others learn from it. */
static int poll_team(void *context) {
    dsi_member *member = context;
    thread_team *team = member->team;
    int is_caller = member == &team->members[0];
    int is_told_to_stop = is_caller && team->poll && dsi_call_out(team->poll, team->poll_context);

    monitor_enter(&team->monitor);
    if (is_told_to_stop && !team->status) team->status = DSI_STOPPED;
    int must_stop = team->status != DSI_OK;
    monitor_leave(&team->monitor);
    return must_stop;
}

static dsi_run run_for_job(const job_batch *batch, int32_t index) {
    dsi_run run = {.poll_interval = batch->parent->poll_interval};
    run.next_poll = run.poll_interval;
    run.random = batch->seed + (uint64_t)index;
    run.random = random_bits(&run); /* This scatters the neighbouring seeds. */
    return run;
}

static void count_work(job_batch *batch, const dsi_run *job) {
    int64_t chain = job->work - job->overlap;
    batch->work += job->work;
    if (chain > batch->longest) batch->longest = chain;
}

/* The outermost batch that is at least this deep and has a job left, or NULL. Outer jobs are the
 * longest, so they go first. */
static job_batch *next_batch(const thread_team *team, int32_t least_depth) {
    job_batch *chosen = NULL;
    for (job_batch *batch = team->batches; batch; batch = batch->next) {
        if (batch->started >= batch->count || batch->depth < least_depth) continue;
        if (!chosen || batch->depth <= chosen->depth) chosen = batch;
    }
    return chosen;
}

/* Runs one job of a batch at least this deep, and returns whether there was one. Call it inside the
 * monitor, which it leaves while the job runs. */
static int run_one_job(dsi_member *member, int32_t least_depth) {
    thread_team *team = member->team;
    job_batch *batch = next_batch(team, least_depth);
    if (!batch) return 0;

    int32_t index = batch->started++;
    dsi_run run = run_for_job(batch, index);
    run.poll = poll_team;
    run.context = member;
    run.member = member;
    run.status = team->status;
    int32_t depth_before = member->depth;
    member->depth = batch->depth;

    monitor_leave(&team->monitor);
    if (!run.status) batch->job(batch->context, index, &run);
    monitor_enter(&team->monitor);

    member->depth = depth_before;
    if (!team->status) team->status = run.status;
    batch->parent->work += run.work;
    count_work(batch, &run);
    batch->finished++;
    if (batch->finished == batch->count) monitor_wake(&team->monitor);
    return 1;
}

/* Waking a thread can take longer than a job, so one that has just become idle only yields. Call it
 * inside the monitor. Returns 0 if it slept and nobody woke it. */
static int wait_for_news(thread_team *team, int *yields) {
    if (*yields >= MAX_YIELDS) return monitor_wait(&team->monitor, SLEEP_MILLISECONDS);
    unsigned wakes = monitor_wakes(&team->monitor);
    monitor_leave(&team->monitor);
    for (; *yields < MAX_YIELDS && monitor_wakes(&team->monitor) == wakes; *yields += 1)
        thread_yield();
    monitor_enter(&team->monitor);
    return 1;
}

/* The life of every thread but the caller's. */
static THREAD_FUNCTION(work_until_closed, argument) {
    dsi_member *member = argument;
    thread_team *team = member->team;
    int yields = 0;
    monitor_enter(&team->monitor);
    while (!team->is_closing) {
        if (run_one_job(member, 0))
            yields = 0;
        else
            wait_for_news(team, &yields);
    }
    monitor_leave(&team->monitor);
    return 0;
}

static void run_alone(job_batch *batch) {
    dsi_run *parent = batch->parent;
    for (int32_t index = 0; index < batch->count && !parent->status; index++) {
        dsi_run run = run_for_job(batch, index);
        run.poll = parent->poll;
        run.context = parent->context;
        run.failing_allocation = parent->failing_allocation;
        batch->job(batch->context, index, &run);

        parent->failing_allocation = run.failing_allocation;
        parent->status = run.status;
        tick(parent, run.work);
        count_work(batch, &run);
    }
}

static void run_with_team(job_batch *batch, dsi_member *member) {
    thread_team *team = member->team;
    monitor_enter(&team->monitor);
    batch->depth = member->depth + 1;
    batch->next = team->batches;
    team->batches = batch;
    if (batch->count > 1) monitor_wake(&team->monitor);

    /* This thread takes no outer job meanwhile, which could keep it long after its batch ends. */
    int yields = 0;
    while (batch->finished < batch->count) {
        if (run_one_job(member, batch->depth)) continue;
        if (wait_for_news(team, &yields)) continue;
        monitor_leave(&team->monitor);
        poll_team(member);
        monitor_enter(&team->monitor);
    }

    job_batch **link = &team->batches;
    while (*link != batch) link = &(*link)->next;
    *link = batch->next;
    batch->parent->status = team->status;
    monitor_leave(&team->monitor);
    tick(batch->parent, 0);
}

void dsi_parallel(dsi_run *run, int32_t count, dsi_job *job, void *context) {
    job_batch batch = {.job = job, .context = context, .parent = run, .count = count};
    batch.seed = random_bits(run);
    if (run->member && !run->status)
        run_with_team(&batch, run->member);
    else
        run_alone(&batch);
    run->overlap += batch.work - batch.longest;
}

int32_t dsi_workers(const dsi_run *run) {
    return run->member ? run->member->team->size : 1;
}

void dsi_with_team(dsi_run *run, int32_t workers, dsi_job *job, void *context) {
    if (workers < 2) {
        job(context, 0, run);
        return;
    }
    thread_team team = {.poll = run->poll, .poll_context = run->context};
    team.size = workers < MAX_WORKERS ? workers : MAX_WORKERS;
    monitor_open(&team.monitor);
    for (int k = 0; k < team.size; k++) team.members[k].team = &team;

    /* Member 0 is this thread. If another cannot start, that only costs time. */
    int running = 1;
    for (; running < team.size; running++) {
        dsi_member *member = &team.members[running];
        if (!thread_start(&member->thread, work_until_closed, member)) break;
    }

    run->member = &team.members[0];
    job(context, 0, run);
    run->member = NULL;

    monitor_enter(&team.monitor);
    team.is_closing = 1;
    monitor_wake(&team.monitor);
    monitor_leave(&team.monitor);
    for (int k = running - 1; k > 0; k--) thread_join(team.members[k].thread);
    monitor_close(&team.monitor);
}
