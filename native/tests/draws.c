/* draws KIND LIKELIHOOD ROWS COLUMNS SEED: fits the doubles in data.bin, and writes its draws' to c.bin. */
#include "../c/tests/check.h"

int main(int count, char **arguments)
{
    EXPECT(count == 6);
    size_t rows = atoi(arguments[3]), columns = atoi(arguments[4]), shape[2];
    double *cells = malloc(rows * columns * sizeof *cells);
    EXPECT(fread(cells, sizeof *cells, rows * columns, fopen("data.bin", "rb")) == rows * columns);
    crmcore_options options = short_run(atoi(arguments[5]));
    crmcore_handle data, fit;

    if (strcmp(arguments[1], "features") == 0) {
        crmcore_feature_model model = CRMCORE_FEATURE_MODEL_INIT;
        model.likelihood = arguments[2];
        OK(crmcore_table_create(cells, rows, columns, NULL, &data));
        OK(crmcore_fit_features(data, &model, &options, &fit));
    } else if (strcmp(arguments[1], "factors") == 0) {
        OK(crmcore_table_create(cells, rows, columns, NULL, &data));
        OK(crmcore_fit("factors", data, NULL, &options, &fit));
    } else {
        int64_t *starts = malloc((rows + 1) * sizeof *starts);
        int32_t *words = malloc(rows * columns * sizeof *words);
        for (size_t row = 0; row <= rows; row++)
            starts[row] = row * columns;
        for (size_t cell = 0; cell < rows * columns; cell++)
            words[cell] = cell % columns;
        OK((strcmp(arguments[1], "topics") == 0 ? crmcore_corpus_create : crmcore_counts_create)(
            starts, rows, words, cells, columns, NULL, &data));
        OK(crmcore_fit(arguments[1], data, NULL, &options, &fit));
    }

    double draws[1000];
    OK(crmcore_read(fit, "draws", draws, sizeof draws / sizeof *draws, shape));
    EXPECT(fwrite(draws, sizeof *draws, shape[0] * shape[1], fopen("c.bin", "wb")) > 0);
    return 0;
}
