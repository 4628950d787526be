/*
 * CrmCore: exact sampling of latent features, topics, factors and signatures.
 * Link with `pkg-config --cflags --libs crmcore`.
 *
 * Errors    Every function but crmcore_last_error returns a status, and none ends the process. An output handle is
 *           0 after a failure.
 * Memory    Inputs are copied during the call, and outputs go to buffers that the caller owns. Matrices are stored
 *           row after row. Text is UTF-8.
 * Threads   Tables, corpora and fits may be shared between threads. A chain serves one call at a time, and refuses
 *           a second with CRMCORE_BAD_STATE.
 * fork()    A child may use the library, but not its parent's handles. Pass it a fit with crmcore_serialize.
 * Options   Start each struct from its _INIT value, which records the version of this header in `size` and leaves
 *           every setting at its default. A null pointer in place of options or a model means all defaults.
 */
#ifndef CRMCORE_H
#define CRMCORE_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum crmcore_status {
    CRMCORE_OK = 0,
    CRMCORE_BAD_ARGUMENT = 1,    /* A null pointer, a wrong shape, bad data, or a setting out of range. */
    CRMCORE_BAD_HANDLE = 2,      /* Null, freed, of the wrong kind, or from before a fork. */
    CRMCORE_SHORT_BUFFER = 3,    /* Nothing was written, apart from the size that is needed. */
    CRMCORE_BAD_FILE = 4,        /* A model is truncated, altered, or from a newer release. */
    CRMCORE_IO_ERROR = 5,        /* A file cannot be read or written. */
    CRMCORE_CANCELLED = 6,       /* The progress callback asked to stop. */
    CRMCORE_SAMPLING_FAILED = 7, /* A likelihood's callback failed, or a chain outgrew its atom budget. */
    CRMCORE_BAD_STATE = 8,       /* The call is not possible now, such as on a chain that is in use. */
    CRMCORE_OUT_OF_MEMORY = 9,
    CRMCORE_UNAVAILABLE = 10,    /* No build of the engine can be loaded. */
    CRMCORE_INTERNAL_ERROR = 11
} crmcore_status;

/* Names a table, a corpus, a fit, a chain or a result. It is never 0, and never used for a second object. */
typedef uint64_t crmcore_handle;

/* The cause of this thread's latest failure. It holds until the thread's next failure. */
const char *crmcore_last_error(void);

/* Frees any handle. What was made from it stays valid. */
crmcore_status crmcore_free(crmcore_handle handle);

/* A seed repeats its draws, in any language, wherever the version, the back end and the width are the same. */
typedef struct crmcore_platform_info {
    size_t size;
    char version[32];
    char backend[124];   /* The linear algebra library. */
    int32_t vector_bits; /* 128, 256 or 512, for the baseline, avx2 and avx512 builds. */
} crmcore_platform_info;
#define CRMCORE_PLATFORM_INFO_INIT {sizeof(crmcore_platform_info), "", "", 0}

crmcore_status crmcore_platform(crmcore_platform_info *info);

/* Adds a folder in which to look for MKL and OpenBLAS, such as the host's own. Call it before any other function. */
crmcore_status crmcore_add_library_folder(const char *path);

/* ---- Data ---- */

/* NaN is a missing cell. `names` has one name a column, or is null. */
crmcore_status crmcore_table_create(
    const double *cells, size_t rows, size_t columns, const char *const *names, crmcore_handle *table);

/*
 * Document d has the word ids words[starts[d]] up to words[starts[d + 1] - 1], so `starts` has documents + 1 items.
 * Each id stands for counts[i] tokens, which must be a whole number, or for one if `counts` is null. This is the
 * layout of a compressed sparse row matrix. `vocabulary` has one word an id, or is null.
 */
crmcore_status crmcore_corpus_create(
    const int64_t *starts, size_t documents, const int32_t *words, const double *counts,
    size_t vocabulary_size, const char *const *vocabulary, crmcore_handle *corpus);

/* The same layout, for signatures. Counts stay counts, so they may be large. `names` has one a column, or is null. */
crmcore_status crmcore_counts_create(
    const int64_t *starts, size_t rows, const int32_t *column_ids, const double *counts,
    size_t columns, const char *const *names, crmcore_handle *matrix);

/*
 * A table with text levels, for factors. Where level_counts[d] is above 0, column d of `table` holds indices from 0
 * into its levels. `levels` lists those of all columns, one column after another. `ordered`, which may be null, says
 * for each column whether their order is meant. Results number the levels anew: read their `levels`.
 */
crmcore_status crmcore_mixed_table_create(
    crmcore_handle table, const int32_t *level_counts, const int32_t *ordered, const char *const *levels,
    crmcore_handle *mixed);

/*
 * Cuts texts into words as the command line does: into those of a topic fit, unless `fit` is 0. Give them in Unicode
 * form C. The settings, written as for crmcore_fit, are min_count, language and stop_words ("none" or a file).
 */
crmcore_status crmcore_texts_create(
    const char *const *texts, size_t count, const char *const *settings, crmcore_handle fit, crmcore_handle *corpus);

/* ---- Settings ---- */

/* These leave a setting at its default, as NAN does for a real number and NULL for a name. */
#define CRMCORE_DEFAULT INT32_MIN
#define CRMCORE_RANDOM_SEED UINT64_MAX

typedef struct crmcore_progress {
    int64_t sweeps;        /* Of this chain so far, warm-up included. */
    int32_t chain, chains; /* `chain` counts from 0. */
    int32_t warming_up;
    int32_t done, total;   /* Draws that this chain has kept; under crmcore_apply, rows. */
    int32_t active;        /* Its present number of features or topics. */
} crmcore_progress;

/* Called on the caller's thread, about ten times a second for each running chain. Return nonzero to cancel. */
typedef int (*crmcore_progress_callback)(const crmcore_progress *progress, void *context);

typedef struct crmcore_options {
    size_t size;
    uint64_t seed;
    int32_t chains;            /* Fits only. */
    int32_t draws;             /* Fits only: kept from each chain. */
    int32_t thin;              /* Fits only: sweeps for each kept draw. Automatic unless it or `draws` is set. */
    int32_t warmup;            /* Sweeps. By default warm-up ends when the chain stops drifting. */
    int32_t threads;           /* By default every core. It never changes a draw. */
    int32_t truncate;          /* Samples the finite model with this many atoms. */
    int32_t atom_budget;       /* A chain that needs more atoms fails. */
    const char *sampler;       /* "default" or "paper". */
    const char *checkpoint;    /* Fits only: a model file to write periodically, on cancellation and at the end. */
    double checkpoint_seconds;
    crmcore_progress_callback progress; /* Not for chains: see crmcore_warm_up. */
    void *context;             /* Passed to `progress`. */
} crmcore_options;
#define CRMCORE_OPTIONS_INIT {sizeof(crmcore_options), CRMCORE_RANDOM_SEED, CRMCORE_DEFAULT, CRMCORE_DEFAULT, \
    CRMCORE_DEFAULT, CRMCORE_DEFAULT, CRMCORE_DEFAULT, CRMCORE_DEFAULT, CRMCORE_DEFAULT, NULL, NULL, NAN, NULL, NULL}

typedef struct crmcore_feature_model {
    size_t size;
    double mass, noise_sd, feature_sd; /* Learned by default; fixed when given. */
    double concentration, discount;    /* By default 1 and 0. */
    double r;                          /* Of negative binomial counts. */
    double mass_prior_shape, mass_prior_rate;
    int32_t offset;                    /* Whether every row has an offset. By default 1. */
    int32_t standardize;               /* Whether to give each column mean 0 and sd 1 first. By default 0. */
    const char *prior;                 /* "beta" or "gamma". */
    const char *counts;                /* "bernoulli", "poisson" or "negative-binomial". */
    const char *representation;        /* "bondesson", "inverse-levy" or "rejection". */
    const char *likelihood;            /* "gaussian", "logistic" or "poisson". */
} crmcore_feature_model;
#define CRMCORE_FEATURE_MODEL_INIT {sizeof(crmcore_feature_model), NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, \
    CRMCORE_DEFAULT, CRMCORE_DEFAULT, NULL, NULL, NULL, NULL}

typedef struct crmcore_topic_model {
    size_t size;
    double mass, concentration; /* By default 1 and 1.1. */
    double word_prior;          /* Learned by default; fixed when given. */
    double r;                   /* By default it follows each document's length. */
    int32_t initial_topics;     /* Where warm-up starts. */
} crmcore_topic_model;
#define CRMCORE_TOPIC_MODEL_INIT {sizeof(crmcore_topic_model), NAN, NAN, NAN, NAN, CRMCORE_DEFAULT}

/* ---- Fits ---- */

/*
 * Fits a model by name. `settings` is null, or texts such as "mass=2" up to a null pointer. A switch is 0 or 1, and a
 * setting marked + may be repeated. Every model takes max_seconds.
 *
 * model        data                    settings
 * features     table                   the fields of crmcore_feature_model
 * topics       corpus                  the fields of crmcore_topic_model, and themes
 * factors      table or mixed table    mass, concentration, noise_sd, feature_sd, offset, standardize, imputations,
 *                                      types+ ("types=COLUMN=TYPE", by name or by number from 1)
 * signatures   matrix of counts        mass, concentration, word_prior, dispersion, weight_shape, weight_mean,
 *                                      known (the handle of a table, in decimal, with a row for each signature),
 *                                      known_name+ (one a row), only_known
 */
crmcore_status crmcore_fit(
    const char *model, crmcore_handle data, const char *const *settings, const crmcore_options *options,
    crmcore_handle *fit);

/*
 * Does a job with a fit of any model, and gives a handle to read from.
 *
 * job       data                           settings
 * resume    as for crmcore_resume          max_seconds
 * apply     as for crmcore_apply; for      result (the field that will be read), and for factors imputations (how
 *           factors 0 is the fitted table  many draws)
 * report    0                              source (the data's name), row_label+ and excerpt+ (one a fitted row)
 */
crmcore_status crmcore_use(
    crmcore_handle fit, const char *job, crmcore_handle data, const char *const *settings,
    const crmcore_options *options, crmcore_handle *result);

crmcore_status crmcore_fit_features(
    crmcore_handle table, const crmcore_feature_model *model, const crmcore_options *options, crmcore_handle *fit);
crmcore_status crmcore_fit_topics(
    crmcore_handle corpus, const crmcore_topic_model *model, const crmcore_options *options, crmcore_handle *fit);

/*
 * Finishes or extends a run on its own data, with the draws of an unbroken run. Of the options it takes `draws`,
 * `threads`, `atom_budget`, the checkpoint and the progress callback.
 */
crmcore_status crmcore_resume(
    crmcore_handle fit, crmcore_handle data, const crmcore_options *options, crmcore_handle *resumed);

/*
 * Infers the components of new rows or documents. Where both they and the fit have names, columns are matched by name
 * and unknown words are skipped; else by position. Of the options it takes `threads` and the progress callback.
 */
crmcore_status crmcore_apply(
    crmcore_handle fit, crmcore_handle data, const crmcore_options *options, crmcore_handle *result);

/* `held_out` has further tokens of the fitted documents, in the same order. */
crmcore_status crmcore_perplexity(crmcore_handle fit, crmcore_handle held_out, double *perplexity);

/* Each topic's NPMI coherence in a corpus, which is usually the fitted one. */
crmcore_status crmcore_coherence(crmcore_handle fit, crmcore_handle corpus, double *values, size_t capacity);

/* The file is the command line's model.crm. A failed save leaves an earlier file whole. */
crmcore_status crmcore_save(crmcore_handle fit, const char *path);
crmcore_status crmcore_load(const char *path, crmcore_handle *fit);

/* The same file in memory. With null `bytes` it gives only the size. */
crmcore_status crmcore_serialize(crmcore_handle fit, void *bytes, size_t capacity, size_t *size);
crmcore_status crmcore_deserialize(const void *bytes, size_t size, crmcore_handle *fit);

/* ---- Chains, stepped by hand ---- */

/* The chain draws what the first chain of a fit with these options would. */
crmcore_status crmcore_start_features(
    crmcore_handle table, const crmcore_feature_model *model, const crmcore_options *options, crmcore_handle *chain);
crmcore_status crmcore_start_topics(
    crmcore_handle corpus, const crmcore_topic_model *model, const crmcore_options *options, crmcore_handle *chain);

/* Runs what is left of warm-up. After a cancellation another call goes on from there. `progress` may be null. */
crmcore_status crmcore_warm_up(crmcore_handle chain, crmcore_progress_callback progress, void *context);

/* One exact sweep, after what is left of warm-up. */
crmcore_status crmcore_step(crmcore_handle chain);

/* Swaps in a table of the same shape, or a corpus with the same document lengths and vocabulary size. */
crmcore_status crmcore_replace_observations(crmcore_handle chain, crmcore_handle data);

/* Sets a hyperparameter, marked * below. A fixed one keeps the value, and a learned one moves on from it. */
crmcore_status crmcore_set(crmcore_handle chain, const char *name, double value);

/* ---- Reading ----
 *
 * N is the number of rows or documents, D of columns, W of words, V of variables, K of components in use, R of
 * reliable ones, T of themes and M of missing cells. A feature or topic fit shows its draw with the highest log joint
 * density; the other two show only what is reliable, so K is R. Components come largest first, so in a chain their
 * order may change at a step. A vector has one column, and a number is 1 x 1.
 *
 * any fit         active (K), rows (N), columns (D or W), chains, complete (0 for an interrupted run)
 *                 draws: one row a kept draw, with its chain and iteration from 1, then the V variables
 *                 summary: V x 6, with mean, sd, R-hat, bulk ESS, tail ESS and the standard error of the mean
 *                 consensus: R x 2, with the share of the data and the support; warmup_sweeps (one a chain)
 *                 as text: kind (the model), seed, variables, warnings, names (of columns or words, if known),
 *                 verdict ("converged", "stable" or "unstable", then a sentence), settings (name=value)
 * feature fit     features (K x D), offset (D), counts (N x K), usage (K), fitted (N x D, the posterior mean),
 *                 found_by_other_chains (K), consensus_features (R x D), consensus_counts (N x R)
 *   its result    counts (N x K, means) and fitted (N x D); or consensus_counts
 * topic fit       topics (K x W), documents (N x K), shares (K), word_counts (W), document_lengths (N),
 *                 found_by_other_chains (K), consensus_topics (R x W), consensus_documents (N x R), theme_count (T),
 *                 themes (T x W), document_themes (N x T), theme_shares (T), theme_words (T x W ids, best first)
 *   its result    documents, consensus_documents or document_themes
 * factor fit      loadings (R x loading_names), scores (N x R), usage (R), is_axis (R), explained (D), cells (N x D),
 *                 completed (N x D), level_counts (D), missing: M x 6, with the row and the column from 0, the best
 *                 guess, its 90% interval and a level's probability; as text: types, levels, loading_names
 *   its result    scores, completed, missing, level_counts, levels, and imputations (draws x M); or, for a table of
 *                 scores, reconstructed (N x D)
 * signature fit   signatures (R x D, rows sum to 1), exposures (N x R, in counts), the lower and upper ends of their
 *                 90% intervals, presence (N x R, probabilities), cosines (N, of counts with their prediction),
 *                 known (the catalogue x D); as text: signature_names, known_names
 *   its result    exposures, lower, upper, presence, cosines
 * any result      as text: warnings, such as of words or columns that were skipped
 * report          as text: html
 * corpus of texts document_lengths (N), tokens (word ids); as text: names, language, warnings
 * any chain       active (K), sweeps; as text: seed
 * feature chain   features (K x D), offset (D), counts (N x K), log_joint, mass*, noise_sd*, feature_sd*
 * topic chain     topics (K x W), documents (N x K), token_topics (one a token), log_joint, mass*, concentration*,
 *                 word_prior* (setting it fixes it)
 * custom chain    traits (K x trait_size), counts (N x K), rates (K), log_likelihood
 */

/* `capacity` counts doubles. `shape`, which may be null, gets rows and columns. With null `values` that is all. */
crmcore_status crmcore_read(crmcore_handle handle, const char *name, double *values, size_t capacity, size_t shape[2]);

/* Reads one number. */
crmcore_status crmcore_get(crmcore_handle handle, const char *name, double *value);

/* Writes strings one after another, each ended by a zero byte. `size`, which may be null, gets their bytes. */
crmcore_status crmcore_read_text(crmcore_handle handle, const char *name, char *text, size_t capacity, size_t *size);

/* ---- A likelihood of your own ---- */

/*
 * Each callback returns 0, or anything else to stop the chain with CRMCORE_SAMPLING_FAILED. It must return: no
 * longjmp and no C++ exception may leave it. The data behind `context` may change between steps.
 */
typedef struct crmcore_likelihood {
    size_t size;
    void *context;          /* Passed to each callback. It must outlive the chain. */
    int32_t rows;
    int32_t trait_size;     /* The number of reals in a trait. */
    int32_t gaussian_prior; /* Nonzero if draw_trait draws from a Gaussian with mean 0, which mixes far better. */

    /* Fills `trait` with a draw from its prior. */
    int (*draw_trait)(double *trait, void *context);

    /*
     * The log density of a row, up to a constant, given its `used` positive counts and the trait of each. It may be
     * -INFINITY. Unless `threads` is 1 it is called from several threads at once.
     */
    int (*log_density)(
        int32_t row, int32_t used, const int32_t *counts, const double *traits, double *result, void *context);

    /* May be null. Changes the K traits in place, leaving their posterior given the N x K counts invariant. */
    int (*update_traits)(int32_t active, const int32_t *counts, double *traits, void *context);
} crmcore_likelihood;
#define CRMCORE_LIKELIHOOD_INIT {sizeof(crmcore_likelihood), NULL, 0, 0, 0, NULL, NULL, NULL}

/* The fields mean what they do in crmcore_feature_model, but the mass is fixed, by default at 1. */
typedef struct crmcore_prior {
    size_t size;
    double mass, concentration, discount, r;
    const char *family; /* "beta" or "gamma". */
    const char *counts;
    const char *representation;
} crmcore_prior;
#define CRMCORE_PRIOR_INIT {sizeof(crmcore_prior), NAN, NAN, NAN, NAN, NULL, NULL, NULL}

crmcore_status crmcore_start_custom(
    const crmcore_likelihood *likelihood, const crmcore_prior *prior, const crmcore_options *options,
    crmcore_handle *chain);

/* The chain's random numbers, for draw_trait and update_traits alone. Any other source would defeat the seed. */
crmcore_status crmcore_random_uniform(double *values, size_t count);
crmcore_status crmcore_random_normal(double *values, size_t count);
crmcore_status crmcore_random_gamma(double shape, double *values, size_t count);

#ifdef __cplusplus
}
#endif
#endif
