/* Passes R's values to libcrmcore. A handle is a raw vector, which the R function that asked for it frees. */
#define R_NO_REMAP
#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>
#include <crmcore.h>
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

static void check(crmcore_status status)
{
    if (status != CRMCORE_OK)
        Rf_errorcall(R_NilValue, "%s", crmcore_last_error());
}

static crmcore_handle *handle_in(SEXP raw) { return (crmcore_handle *)RAW(raw); }

static crmcore_handle handle_or_none(SEXP raw) { return Rf_isNull(raw) ? 0 : *handle_in(raw); }

static SEXP new_handle(void) { return Rf_allocVector(RAWSXP, sizeof(crmcore_handle)); }

static const char *text_of(SEXP string) { return Rf_translateCharUTF8(STRING_ELT(string, 0)); }

/* A null pointer follows the last text. */
static const char *const *texts_of(SEXP strings)
{
    if (Rf_isNull(strings))
        return NULL;
    const char **texts = (const char **)R_alloc(Rf_xlength(strings) + 1, sizeof *texts);
    for (R_xlen_t index = 0; index < Rf_xlength(strings); index++)
        texts[index] = Rf_translateCharUTF8(STRING_ELT(strings, index));
    texts[Rf_xlength(strings)] = NULL;
    return texts;
}

/* ---- Options: a named list, in which NULL or an absent name keeps the default ---- */

static SEXP setting(SEXP settings, const char *name)
{
    SEXP names = Rf_getAttrib(settings, R_NamesSymbol);
    for (R_xlen_t index = 0; index < Rf_xlength(names); index++) {
        if (strcmp(CHAR(STRING_ELT(names, index)), name) == 0)
            return VECTOR_ELT(settings, index);
    }
    return R_NilValue;
}

static double real_setting(SEXP settings, const char *name)
{
    SEXP value = setting(settings, name);
    if (Rf_isNull(value))
        return NAN;
    if (!Rf_isNumeric(value) || Rf_xlength(value) != 1 || ISNAN(Rf_asReal(value)))
        Rf_errorcall(R_NilValue, "`%s` must be one number.", name);
    return Rf_asReal(value);
}

static double whole_setting(SEXP settings, const char *name, double most)
{
    double value = real_setting(settings, name);
    if (!isnan(value) && (value != floor(value) || value < 0 || value > most))
        Rf_errorcall(R_NilValue, "`%s` must be a whole number from 0 to %.0f, but is %g.", name, most, value);
    return value;
}

static int32_t integer_setting(SEXP settings, const char *name)
{
    double value = whole_setting(settings, name, INT32_MAX);
    return isnan(value) ? CRMCORE_DEFAULT : (int32_t)value;
}

static const char *text_setting(SEXP settings, const char *name)
{
    SEXP value = setting(settings, name);
    if (Rf_isNull(value))
        return NULL;
    if (!Rf_isString(value) || Rf_xlength(value) != 1 || STRING_ELT(value, 0) == NA_STRING)
        Rf_errorcall(R_NilValue, "`%s` must be one string.", name);
    return text_of(value);
}

#define TAKE(kind, field) taken.field = kind##_setting(settings, #field)

static crmcore_options options_in(SEXP settings)
{
    crmcore_options taken = CRMCORE_OPTIONS_INIT;
    double seed = whole_setting(settings, "seed", 0x1p53);
    taken.seed = isnan(seed) ? CRMCORE_RANDOM_SEED : (uint64_t)seed;
    TAKE(integer, chains), TAKE(integer, draws), TAKE(integer, thin), TAKE(integer, warmup), TAKE(integer, threads);
    TAKE(integer, truncate), TAKE(integer, atom_budget), TAKE(text, sampler), TAKE(text, checkpoint);
    return taken;
}

/* ---- Progress. R leaves by longjmp on an interrupt or an error, which must wait until the library returns ---- */

typedef struct {
    SEXP show, continuation;
    const crmcore_progress *now;
    jmp_buf stopped;
    int jumped;
} monitor;

static SEXP show_progress(void *context)
{
    monitor *watch = context;
    R_CheckUserInterrupt();
    if (!Rf_isNull(watch->show)) {
        const crmcore_progress *now = watch->now;
        double figures[] = {now->chain + 1, now->chains, now->warming_up, now->sweeps, now->done, now->total};
        SEXP report = PROTECT(Rf_allocVector(REALSXP, sizeof figures / sizeof *figures));
        memcpy(REAL(report), figures, sizeof figures);
        Rf_eval(PROTECT(Rf_lang2(watch->show, report)), R_GlobalEnv);
        UNPROTECT(2);
    }
    return R_NilValue;
}

static void hold_jump(void *context, Rboolean jumping)
{
    if (jumping)
        longjmp(((monitor *)context)->stopped, 1);
}

static int on_progress(const crmcore_progress *now, void *context)
{
    monitor *watch = context;
    watch->now = now;
    if (setjmp(watch->stopped))
        return watch->jumped = 1;
    R_UnwindProtect(show_progress, watch, hold_jump, watch, watch->continuation);
    return 0;
}

/* ---- Entry points ---- */

/* `job` is a model's name, or with a fit a job of crmcore_use. */
static SEXP run(SEXP job, SEXP fit, SEXP data, SEXP settings, SEXP run_options, SEXP show)
{
    SEXP made = PROTECT(new_handle());
    monitor watch = {.show = show, .continuation = PROTECT(R_MakeUnwindCont())};
    crmcore_options options = options_in(run_options);
    options.progress = on_progress;
    options.context = &watch;

    crmcore_status status = Rf_isNull(fit)
        ? crmcore_fit(text_of(job), handle_or_none(data), texts_of(settings), &options, handle_in(made))
        : crmcore_use(
              *handle_in(fit), text_of(job), handle_or_none(data), texts_of(settings), &options, handle_in(made));
    if (watch.jumped) {
        if (status == CRMCORE_OK)
            crmcore_free(*handle_in(made));
        R_ContinueUnwind(watch.continuation);
    }
    check(status);
    UNPROTECT(2);
    return made;
}

/* R stores columns one after another, so matrices cross transposed, here and in read_matrix. */
static SEXP new_table(SEXP transposed, SEXP names)
{
    SEXP made = PROTECT(new_handle());
    check(crmcore_table_create(
        REAL(transposed), Rf_ncols(transposed), Rf_nrows(transposed), texts_of(names), handle_in(made)));
    UNPROTECT(1);
    return made;
}

static SEXP new_mixed_table(SEXP table, SEXP level_counts, SEXP ordered, SEXP levels)
{
    SEXP made = PROTECT(new_handle());
    check(crmcore_mixed_table_create(
        *handle_in(table), INTEGER(level_counts), LOGICAL(ordered), texts_of(levels), handle_in(made)));
    UNPROTECT(1);
    return made;
}

static SEXP new_texts(SEXP texts, SEXP settings, SEXP fit)
{
    SEXP made = PROTECT(new_handle());
    check(crmcore_texts_create(
        texts_of(texts), Rf_xlength(texts), texts_of(settings), handle_or_none(fit), handle_in(made)));
    UNPROTECT(1);
    return made;
}

/* As a setting names it. */
static SEXP handle_text(SEXP handle)
{
    char text[32];
    snprintf(text, sizeof text, "%llu", (unsigned long long)*handle_in(handle));
    return Rf_mkString(text);
}

static SEXP new_sparse(SEXP is_corpus, SEXP lengths, SEXP words, SEXP counts, SEXP size, SEXP vocabulary)
{
    SEXP made = PROTECT(new_handle());
    R_xlen_t documents = Rf_xlength(lengths);
    int64_t *starts = (int64_t *)R_alloc(documents + 1, sizeof *starts);
    starts[0] = 0;
    for (R_xlen_t document = 0; document < documents; document++)
        starts[document + 1] = starts[document] + INTEGER(lengths)[document];
    check((Rf_asLogical(is_corpus) ? crmcore_corpus_create : crmcore_counts_create)(
        starts, documents, INTEGER(words), REAL(counts), Rf_asInteger(size), texts_of(vocabulary), handle_in(made)));
    UNPROTECT(1);
    return made;
}

/* From a model file's path or bytes. */
static SEXP open_fit(SEXP source)
{
    SEXP made = PROTECT(new_handle());
    check(Rf_isString(source) ? crmcore_load(text_of(source), handle_in(made))
                              : crmcore_deserialize(RAW(source), Rf_xlength(source), handle_in(made)));
    UNPROTECT(1);
    return made;
}

static SEXP save_fit(SEXP fit, SEXP path)
{
    check(crmcore_save(*handle_in(fit), text_of(path)));
    return R_NilValue;
}

static SEXP fit_bytes(SEXP fit)
{
    size_t size;
    check(crmcore_serialize(*handle_in(fit), NULL, 0, &size));
    SEXP bytes = PROTECT(Rf_allocVector(RAWSXP, size));
    check(crmcore_serialize(*handle_in(fit), RAW(bytes), size, &size));
    UNPROTECT(1);
    return bytes;
}

static SEXP read_matrix(SEXP handle, SEXP name)
{
    size_t shape[2];
    check(crmcore_read(*handle_in(handle), text_of(name), NULL, 0, shape));
    SEXP transposed = PROTECT(Rf_allocMatrix(REALSXP, shape[1], shape[0]));
    check(crmcore_read(*handle_in(handle), text_of(name), REAL(transposed), Rf_xlength(transposed), shape));
    UNPROTECT(1);
    return transposed;
}

static SEXP read_text(SEXP handle, SEXP name)
{
    size_t size;
    R_xlen_t count = 0;
    check(crmcore_read_text(*handle_in(handle), text_of(name), NULL, 0, &size));
    char *text = R_alloc(size + 1, 1);
    check(crmcore_read_text(*handle_in(handle), text_of(name), text, size, &size));
    for (size_t index = 0; index < size; index++)
        count += text[index] == '\0';
    SEXP strings = PROTECT(Rf_allocVector(STRSXP, count));
    for (R_xlen_t index = 0; index < count; index++, text += strlen(text) + 1)
        SET_STRING_ELT(strings, index, Rf_mkCharCE(text, CE_UTF8));
    UNPROTECT(1);
    return strings;
}

static SEXP free_handle(SEXP handle)
{
    check(crmcore_free(*handle_in(handle)));
    return R_NilValue;
}

static SEXP platform(void)
{
    crmcore_platform_info info = CRMCORE_PLATFORM_INFO_INIT;
    check(crmcore_platform(&info));
    SEXP found = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"version", "backend", "vector_bits", ""}));
    SET_VECTOR_ELT(found, 0, Rf_mkString(info.version));
    SET_VECTOR_ELT(found, 1, Rf_mkString(info.backend));
    SET_VECTOR_ELT(found, 2, Rf_ScalarInteger(info.vector_bits));
    UNPROTECT(1);
    return found;
}

#define ENTRY(name, arguments) {#name, (DL_FUNC)name, arguments}

void R_init_crmcore(DllInfo *library)
{
    static const R_CallMethodDef entries[] = {
        ENTRY(run, 6), ENTRY(new_table, 2), ENTRY(new_mixed_table, 4), ENTRY(new_sparse, 6), ENTRY(new_texts, 3),
        ENTRY(handle_text, 1), ENTRY(open_fit, 1), ENTRY(save_fit, 2),
        ENTRY(fit_bytes, 1), ENTRY(read_matrix, 2), ENTRY(read_text, 2), ENTRY(free_handle, 1), ENTRY(platform, 0),
        {NULL, NULL, 0},
    };
    R_registerRoutines(library, NULL, entries, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}
