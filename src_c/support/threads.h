/* The few thread primitives that the team needs, on POSIX and on Windows.
 *
 * A monitor is a lock with one condition variable. It also counts its calls to wake, so that a
 * thread can watch for the next one without taking the lock. */
#pragma once

#ifdef _WIN32
#include <windows.h>

typedef struct {
    SRWLOCK lock;
    CONDITION_VARIABLE changed;
    volatile LONG wakes;
} dsi_monitor;
typedef HANDLE dsi_thread;
#define THREAD_FUNCTION(name, argument) DWORD WINAPI name(LPVOID argument)

static inline void monitor_open(dsi_monitor *monitor) {
    InitializeSRWLock(&monitor->lock);
    InitializeConditionVariable(&monitor->changed);
    monitor->wakes = 0;
}

static inline void monitor_close(dsi_monitor *monitor) {
    (void)monitor;
}

static inline void monitor_enter(dsi_monitor *monitor) {
    AcquireSRWLockExclusive(&monitor->lock);
}

static inline void monitor_leave(dsi_monitor *monitor) {
    ReleaseSRWLockExclusive(&monitor->lock);
}

static inline void monitor_wake(dsi_monitor *monitor) {
    InterlockedIncrement(&monitor->wakes);
    WakeAllConditionVariable(&monitor->changed);
}

static inline unsigned monitor_wakes(dsi_monitor *monitor) {
    return (unsigned)monitor->wakes;
}

static inline int monitor_wait(dsi_monitor *monitor, int milliseconds) {
    return SleepConditionVariableSRW(&monitor->changed, &monitor->lock, (DWORD)milliseconds, 0) !=
           0;
}

static inline int thread_start(dsi_thread *thread, LPTHREAD_START_ROUTINE body, void *argument) {
    *thread = CreateThread(NULL, 0, body, argument, 0, NULL);
    return *thread != NULL;
}

static inline void thread_yield(void) {
    SwitchToThread();
}

static inline int call_and_stay(int (*callback)(void *), void *context) {
    return callback(context);
}

static inline void thread_join(dsi_thread thread) {
    WaitForSingleObject(thread, INFINITE);
    CloseHandle(thread);
}

#else
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    atomic_uint wakes;
} dsi_monitor;
typedef pthread_t dsi_thread;
#define THREAD_FUNCTION(name, argument) void *name(void *argument)

static inline void monitor_open(dsi_monitor *monitor) {
    pthread_mutex_init(&monitor->lock, NULL);
    pthread_cond_init(&monitor->changed, NULL);
    atomic_init(&monitor->wakes, 0);
}

static inline void monitor_close(dsi_monitor *monitor) {
    pthread_cond_destroy(&monitor->changed);
    pthread_mutex_destroy(&monitor->lock);
}

/* The lock is held only briefly, and a thread that slept on it would take far longer to wake. */
static inline void monitor_enter(dsi_monitor *monitor) {
    enum { MAX_TRIES = 200 };
    for (int k = 0; k < MAX_TRIES; k++)
        if (pthread_mutex_trylock(&monitor->lock) == 0) return;
    pthread_mutex_lock(&monitor->lock);
}

static inline void monitor_leave(dsi_monitor *monitor) {
    pthread_mutex_unlock(&monitor->lock);
}

static inline void monitor_wake(dsi_monitor *monitor) {
    atomic_fetch_add(&monitor->wakes, 1);
    pthread_cond_broadcast(&monitor->changed);
}

static inline unsigned monitor_wakes(dsi_monitor *monitor) {
    return atomic_load(&monitor->wakes);
}

/* Returns 0 if the time ran out. That time must be less than a second. */
static inline int monitor_wait(dsi_monitor *monitor, int milliseconds) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += milliseconds * 1000000;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    return pthread_cond_timedwait(&monitor->changed, &monitor->lock, &until) == 0;
}

static inline int thread_start(dsi_thread *thread, void *(*body)(void *), void *argument) {
    return pthread_create(thread, NULL, body, argument) == 0;
}

static inline void thread_yield(void) {
    sched_yield();
}

static inline void sleep_forever(void *unused) {
    (void)unused;
    for (;;) pause();
}

/* If the callback ends this thread, the thread sleeps instead, and so keeps its stack. */
static inline int call_and_stay(int (*callback)(void *), void *context) {
    volatile int result;
    pthread_cleanup_push(sleep_forever, NULL);
    result = callback(context);
    pthread_cleanup_pop(0);
    return result;
}

static inline void thread_join(dsi_thread thread) {
    pthread_join(thread, NULL);
}
#endif
