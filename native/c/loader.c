/*
 * libcrmcore.so. At the first call it loads the widest build of the engine that this processor runs, from its own
 * folder, and from then on it forwards each call there.
 */
#define _GNU_SOURCE
#include "crmcore.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <unistd.h>

#define FIT_OR_START(X, name, model_type) \
    X(name, (crmcore_handle data, const model_type *model, const crmcore_options *options, crmcore_handle *made), \
      (data, model, options, made))
#define SPARSE(X, name) \
    X(name, (const int64_t *starts, size_t rows, const int32_t *ids, const double *counts, size_t columns, \
             const char *const *names, crmcore_handle *made), (starts, rows, ids, counts, columns, names, made))
#define ON_DATA(X, name) \
    X(name, (crmcore_handle fit, crmcore_handle data, const crmcore_options *options, crmcore_handle *made), \
      (fit, data, options, made))

/* The name, parameters and arguments of each function that makes a handle. */
#define MAKERS(X) \
    X(table_create, (const double *cells, size_t rows, size_t columns, const char *const *names, \
                     crmcore_handle *made), (cells, rows, columns, names, made)) \
    X(mixed_table_create, (crmcore_handle table, const int32_t *level_counts, const int32_t *ordered, \
                           const char *const *levels, crmcore_handle *made), \
      (table, level_counts, ordered, levels, made)) \
    SPARSE(X, corpus_create) \
    SPARSE(X, counts_create) \
    X(texts_create, (const char *const *texts, size_t count, const char *const *settings, crmcore_handle fit, \
                     crmcore_handle *made), (texts, count, settings, fit, made)) \
    X(fit, (const char *model, crmcore_handle data, const char *const *settings, const crmcore_options *options, \
            crmcore_handle *made), (model, data, settings, options, made)) \
    X(use, (crmcore_handle fit, const char *job, crmcore_handle data, const char *const *settings, \
            const crmcore_options *options, crmcore_handle *made), (fit, job, data, settings, options, made)) \
    FIT_OR_START(X, fit_features, crmcore_feature_model) \
    FIT_OR_START(X, fit_topics, crmcore_topic_model) \
    FIT_OR_START(X, start_features, crmcore_feature_model) \
    FIT_OR_START(X, start_topics, crmcore_topic_model) \
    X(start_custom, (const crmcore_likelihood *likelihood, const crmcore_prior *prior, \
                     const crmcore_options *options, crmcore_handle *made), (likelihood, prior, options, made)) \
    ON_DATA(X, resume) \
    ON_DATA(X, apply) \
    X(load, (const char *path, crmcore_handle *made), (path, made)) \
    X(deserialize, (const void *bytes, size_t size, crmcore_handle *made), (bytes, size, made))

#define OTHERS(X) \
    X(free, (crmcore_handle handle), (handle)) \
    X(platform, (crmcore_platform_info *info), (info)) \
    X(perplexity, (crmcore_handle fit, crmcore_handle corpus, double *value), (fit, corpus, value)) \
    X(coherence, (crmcore_handle fit, crmcore_handle corpus, double *values, size_t capacity), \
      (fit, corpus, values, capacity)) \
    X(save, (crmcore_handle fit, const char *path), (fit, path)) \
    X(serialize, (crmcore_handle fit, void *bytes, size_t capacity, size_t *size), (fit, bytes, capacity, size)) \
    X(warm_up, (crmcore_handle chain, crmcore_progress_callback progress, void *context), (chain, progress, context)) \
    X(step, (crmcore_handle chain), (chain)) \
    X(replace_observations, (crmcore_handle chain, crmcore_handle data), (chain, data)) \
    X(set, (crmcore_handle chain, const char *name, double value), (chain, name, value)) \
    X(read, (crmcore_handle handle, const char *name, double *values, size_t capacity, size_t shape[2]), \
      (handle, name, values, capacity, shape)) \
    X(get, (crmcore_handle handle, const char *name, double *value), (handle, name, value)) \
    X(read_text, (crmcore_handle handle, const char *name, char *text, size_t capacity, size_t *size), \
      (handle, name, text, capacity, size)) \
    X(random_uniform, (double *values, size_t count), (values, count)) \
    X(random_normal, (double *values, size_t count), (values, count)) \
    X(random_gamma, (double shape, double *values, size_t count), (shape, values, count))

#define DECLARE(name, parameters, arguments) crmcore_status (*name) parameters;
static struct {
    void (*connect)(void (*report)(const char *), uint32_t generation, void (*enter)(void), void (*leave)(void),
                    const char *host_folders);
    MAKERS(DECLARE)
    OTHERS(DECLARE)
} engine;

static const char *const builds[] = {"baseline", "avx2", "avx512"};
static char folder[PATH_MAX];
static char host_folders[4 * PATH_MAX]; /* A line each. */
static pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;
static atomic_int loaded, starting;
static int forked_while_starting; /* Libraries may then be half loaded, and stay so. */
static uint32_t generation; /* Engines opened so far, by this process and those that it was forked from. */
static _Thread_local char last_error[2048];

const char *crmcore_last_error(void) { return last_error; }

static void report(const char *message) { snprintf(last_error, sizeof last_error, "%s", message); }

__attribute__((format(printf, 1, 2))) static void *fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(last_error, sizeof last_error, format, arguments);
    va_end(arguments);
    return NULL;
}

/* An index into `builds`. The compiler's checks cover the operating system's support for the registers too. */
static int widest_build(void)
{
#ifdef __x86_64__
#define HAS __builtin_cpu_supports
    if (HAS("avx2") && HAS("fma") && HAS("bmi") && HAS("bmi2"))
        return HAS("avx512f") && HAS("avx512bw") && HAS("avx512cd") && HAS("avx512dq") && HAS("avx512vl") ? 2 : 1;
    if (!HAS("sse4.2") || !HAS("popcnt"))
        return -1;
#endif
    return 0;
}

/*
 * A forked child inherits the engine without its threads, and perhaps with its locks held, so any call into it could
 * hang. The child leaves it alone and starts another. The dynamic linker opens a file only once, hence the copy.
 */
static void *open_copy(const char *path)
{
    void *library = NULL;
    ssize_t copied = -1;
    int source = open(path, O_RDONLY | O_CLOEXEC), copy = memfd_create("crmcore", MFD_CLOEXEC);
    while (source >= 0 && copy >= 0) {
        copied = sendfile(copy, source, NULL, 1 << 30);
        if (copied == 0 || (copied < 0 && errno != EINTR))
            break;
    }
    char name[64];
    snprintf(name, sizeof name, "/proc/%ld/fd/%d", (long)getpid(), copy);
    if (copied != 0 || !(library = dlopen(name, RTLD_NOW | RTLD_LOCAL))) {
        fail("CrmCore cannot restart after fork(): %s. Start the process afresh instead of forking it.",
             copied != 0 ? strerror(errno) : dlerror());
    }
    close(source);
    close(copy);
    return library;
}

static void *open_engine(void)
{
    const char *wanted = getenv("CRMCORE_BUILD");
    int any = !wanted || !*wanted;
    char path[PATH_MAX + 32];
    for (int build = widest_build(); build >= 0; build--) {
        snprintf(path, sizeof path, "%s/libcrmcore-%s.so", folder, builds[build]);
        if ((!any && strcmp(wanted, builds[build]) != 0) || access(path, F_OK) != 0)
            continue;
        if (generation++ > 0)
            return open_copy(path);
        void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
        return library ? library : fail("CrmCore's engine cannot be loaded: %s", dlerror());
    }
    if (any)
        return fail("%s has no CrmCore engine that this processor runs, such as libcrmcore-baseline.so.", folder);
    return fail("CRMCORE_BUILD is '%s', but %s has no such build that this processor runs. "
                "The builds are baseline, avx2 and avx512.", wanted, folder);
}

/*
 * The child shares the BLAS with the engine that it left behind, locks included. So a fork waits until no thread of the
 * engine is inside the BLAS. It has the right of way, or busy chains could keep it waiting for ever.
 */
#define OPEN_GATE PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP
static pthread_rwlock_t blas_gate = OPEN_GATE;
static _Thread_local int fork_is_gated;

static void enter_blas(void) { pthread_rwlock_rdlock(&blas_gate); }
static void release_gate(void) { pthread_rwlock_unlock(&blas_gate); }
static void close_gate(void) { fork_is_gated = pthread_rwlock_wrlock(&blas_gate) == 0; }
static void renew_gate(void) { blas_gate = (pthread_rwlock_t)OPEN_GATE; }

/*
 * OpenBLAS stops its threads before a fork, and a call from the engine would restart them. The handler registered last
 * runs first, so this must follow the loading of OpenBLAS. A child inherits the handlers.
 */
static void gate_forks(void)
{
    static int registered;
    if (!registered)
        registered = pthread_atfork(close_gate, release_gate, renew_gate) == 0;
}

#define FIND(name, parameters, arguments) && (*(void **)&engine.name = dlsym(library, "crmcore_engine_" #name))

static int load(void)
{
    if (atomic_load(&loaded))
        return 1;
    if (forked_while_starting) {
        report("CrmCore cannot run in a process that was forked while another thread was starting it. "
               "Let the first call return before fork().");
        return 0;
    }
    pthread_mutex_lock(&loading);
    atomic_store(&starting, !atomic_load(&loaded));
    void *library = atomic_load(&loaded) ? NULL : open_engine();
    if (library FIND(connect, , ) MAKERS(FIND) OTHERS(FIND)) {
        engine.connect(report, generation, enter_blas, release_gate, host_folders);
        gate_forks();
        atomic_store(&loaded, 1);
    } else if (library) {
        fail("CrmCore's engine is not of the same release as libcrmcore.so: %s", dlerror());
    }
    atomic_store(&starting, 0);
    pthread_mutex_unlock(&loading);
    return atomic_load(&loaded);
}

crmcore_status crmcore_add_library_folder(const char *path)
{
    crmcore_status status = CRMCORE_OK;
    pthread_mutex_lock(&loading);
    size_t used = strlen(host_folders);
    if (atomic_load(&loaded)) {
        report("The linear algebra library is chosen already. Add folders before any other call.");
        status = CRMCORE_BAD_STATE;
    } else if (!path || strchr(path, '\n') || used + strlen(path) + 2 > sizeof host_folders) {
        report("The folder's path is null, has a line break, or is too long beside those added before.");
        status = CRMCORE_BAD_ARGUMENT;
    } else {
        sprintf(host_folders + used, "%s\n", path);
    }
    pthread_mutex_unlock(&loading);
    return status;
}

static void forget_engine(void)
{
    if (atomic_load(&starting) || (atomic_load(&loaded) && !fork_is_gated))
        forked_while_starting = 1;
    atomic_store(&loaded, 0);
    pthread_mutex_init(&loading, NULL);
}

/* The folder is resolved now, since a relative path would not survive a change of directory. */
__attribute__((constructor)) static void initialize(void)
{
    Dl_info self;
    if (dladdr(folder, &self) && realpath(self.dli_fname, folder))
        *strrchr(folder, '/') = '\0';
    pthread_atfork(NULL, NULL, forget_engine);
}

#define FORWARD(name, parameters, arguments) \
    crmcore_status crmcore_##name parameters { return load() ? engine.name arguments : CRMCORE_UNAVAILABLE; }

#define FORWARD_MAKER(name, parameters, arguments) \
    crmcore_status crmcore_##name parameters \
    { \
        if (!made) { \
            report("The pointer to the new handle is null."); \
            return CRMCORE_BAD_ARGUMENT; \
        } \
        *made = 0; \
        return load() ? engine.name arguments : CRMCORE_UNAVAILABLE; \
    }

MAKERS(FORWARD_MAKER)
OTHERS(FORWARD)
