/* The few thread primitives that the team needs, on POSIX and on Windows. */
#pragma once

#ifdef _WIN32
#include <windows.h>

typedef struct {
    SRWLOCK lock;
    CONDITION_VARIABLE changed;
} dsi_monitor;
typedef HANDLE dsi_thread;
#define THREAD_FUNCTION(name, argument) DWORD WINAPI name(LPVOID argument)

static inline void monitor_open(dsi_monitor *m) {
    InitializeSRWLock(&m->lock);
    InitializeConditionVariable(&m->changed);
}
static inline void monitor_close(dsi_monitor *m) {
    (void)m;
}
static inline void monitor_enter(dsi_monitor *m) {
    AcquireSRWLockExclusive(&m->lock);
}
static inline void monitor_leave(dsi_monitor *m) {
    ReleaseSRWLockExclusive(&m->lock);
}
static inline void monitor_wake(dsi_monitor *m) {
    WakeAllConditionVariable(&m->changed);
}
static inline int monitor_wait(dsi_monitor *m, int milliseconds) {
    return SleepConditionVariableSRW(&m->changed, &m->lock, (DWORD)milliseconds, 0) != 0;
}
static inline int thread_start(dsi_thread *thread, LPTHREAD_START_ROUTINE body, void *argument) {
    return (*thread = CreateThread(NULL, 0, body, argument, 0, NULL)) != NULL;
}
static inline void thread_yield(void) {
    SwitchToThread();
}
static inline void thread_join(dsi_thread thread) {
    WaitForSingleObject(thread, INFINITE);
    CloseHandle(thread);
}

#else
#include <pthread.h>
#include <sched.h>
#include <time.h>

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
} dsi_monitor;
typedef pthread_t dsi_thread;
#define THREAD_FUNCTION(name, argument) void *name(void *argument)

static inline void monitor_open(dsi_monitor *m) {
    pthread_mutex_init(&m->lock, NULL);
    pthread_cond_init(&m->changed, NULL);
}
static inline void monitor_close(dsi_monitor *m) {
    pthread_cond_destroy(&m->changed);
    pthread_mutex_destroy(&m->lock);
}
static inline void monitor_enter(dsi_monitor *m) {
    pthread_mutex_lock(&m->lock);
}
static inline void monitor_leave(dsi_monitor *m) {
    pthread_mutex_unlock(&m->lock);
}
static inline void monitor_wake(dsi_monitor *m) {
    pthread_cond_broadcast(&m->changed);
}
/* Waits for less than a second, and returns 0 if the time ran out. */
static inline int monitor_wait(dsi_monitor *m, int milliseconds) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += milliseconds * 1000000;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    return pthread_cond_timedwait(&m->changed, &m->lock, &until) == 0;
}
static inline int thread_start(dsi_thread *thread, void *(*body)(void *), void *argument) {
    return pthread_create(thread, NULL, body, argument) == 0;
}
static inline void thread_yield(void) {
    sched_yield();
}
static inline void thread_join(dsi_thread thread) {
    pthread_join(thread, NULL);
}
#endif
