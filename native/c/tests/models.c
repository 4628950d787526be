/* The functions that take models, jobs and settings by name. */
#include "check.h"

#define SETTINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

static int has_text(crmcore_handle handle, const char *name, const char *wanted)
{
    size_t size;
    int found = 0;
    OK(crmcore_read_text(handle, name, NULL, 0, &size));
    char *texts = malloc(size + 1);
    OK(crmcore_read_text(handle, name, texts, size, NULL));
    for (char *text = texts; text < texts + size; text += strlen(text) + 1)
        found |= strstr(text, wanted) != NULL;
    free(texts);
    return found;
}

static void features(const crmcore_options *options)
{
    crmcore_handle table = sample_table(60), named, typed, made;
    crmcore_feature_model model = CRMCORE_FEATURE_MODEL_INIT;
    model.noise_sd = 0.1;
    OK(crmcore_fit_features(table, &model, options, &typed));
    OK(crmcore_fit("features", table, SETTINGS("noise_sd=0.1"), options, &named));
    double draws[2][400] = {0};
    OK(crmcore_read(typed, "draws", draws[0], 400, NULL));
    OK(crmcore_read(named, "draws", draws[1], 400, NULL));
    EXPECT(memcmp(draws[0], draws[1], sizeof *draws) == 0);
    OK(crmcore_use(named, "report", 0, SETTINGS("source=a <table>"), NULL, &made));
    EXPECT(has_text(made, "html", "a &lt;table&gt;"));

    FAILS(crmcore_fit("feature", table, NULL, options, &made), BAD_ARGUMENT, "features, topics, factors, signatures");
    FAILS(crmcore_fit(NULL, table, NULL, options, &made), BAD_ARGUMENT, "null");
    FAILS(crmcore_fit("features", table, SETTINGS("sd=1"), options, &made), BAD_ARGUMENT, "no setting 'sd'");
    FAILS(crmcore_fit("features", table, SETTINGS("mass"), options, &made), BAD_ARGUMENT, "name=value");
    FAILS(crmcore_fit("features", table, SETTINGS("mass=1,5"), options, &made), BAD_ARGUMENT, "must be a number");
    FAILS(crmcore_fit("signatures", table, NULL, options, &made), BAD_HANDLE, "a matrix of counts is needed");
    FAILS(crmcore_use(named, "plot", 0, NULL, NULL, &made), BAD_ARGUMENT, "resume, apply, report");
    FAILS(crmcore_use(named, "apply", table, SETTINGS("result=scores"), NULL, &made), BAD_ARGUMENT, "no result");
    FAILS(crmcore_add_library_folder("/lib"), BAD_STATE, "before any other call");
}

static void topics(const crmcore_options *options)
{
    crmcore_handle corpus, fit, made;
    const char *const texts[] = {"The tide, the keel!", "An oven and its crust"}, *const later[] = {"tide kite"};
    OK(crmcore_texts_create(texts, 2, NULL, 0, &corpus));
    OK(crmcore_fit("topics", corpus, NULL, options, &fit));
    EXPECT(number(fit, "columns") == 4 && has_text(fit, "names", "keel"));
    OK(crmcore_texts_create(later, 1, NULL, fit, &made));
    EXPECT(number(made, "document_lengths") == 1 && has_text(made, "warnings", "unknown"));
    FAILS(crmcore_texts_create(NULL, 1, NULL, 0, &made), BAD_ARGUMENT, "null");
}

/* The level says whether the two numbers are high. The last row's is missing. */
static void factors(const crmcore_options *options)
{
    crmcore_handle table, mixed, fit, made;
    double cells[60][3], missing[6];
    for (int row = 0; row < 60; row++)
        cells[row][0] = row + sin(row), cells[row][1] = row + cos(row), cells[row][2] = row < 59 ? row >= 30 : NAN;
    const char *const levels[] = {"low", "high"};
    OK(crmcore_table_create(*cells, 60, 3, NULL, &table));
    FAILS(crmcore_mixed_table_create(table, (int32_t[]){2, 0, 0}, NULL, levels, &made), BAD_ARGUMENT, "Row 2");
    OK(crmcore_mixed_table_create(table, (int32_t[]){0, 0, 2}, (int32_t[]){0, 0, 1}, levels, &mixed));
    OK(crmcore_fit("factors", mixed, SETTINGS("types=1=real", "types=2=real"), options, &fit));
    OK(crmcore_read(fit, "missing", missing, 6, NULL));
    EXPECT(missing[0] == 59 && missing[1] == 2 && missing[2] == 1);
}

int main(void)
{
    crmcore_options options = short_run(1);
    features(&options);
    topics(&options);
    factors(&options);
    crmcore_handle made;
    FAILS(crmcore_counts_create((int64_t[]){0, 1}, 1, (int32_t[]){3}, NULL, 3, NULL, &made), BAD_ARGUMENT, "id 3");
    FAILS(crmcore_counts_create((int64_t[]){2, 1}, 1, NULL, NULL, 3, NULL, &made), BAD_ARGUMENT, "must rise");
    return 0;
}
