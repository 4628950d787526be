library(crmcore)

quietly <- function(fit) suppressWarnings(fit, classes = "crm_fit_warning")
quick <- function(fitter, x, ..., draws = 20) quietly(fitter(x, chains = 2, draws = draws, seed = 1, ...))
says <- function(code, words) grepl(words, tryCatch({code; ""}, condition = conditionMessage), fixed = TRUE)

set.seed(1)
features <- 2 * kronecker(diag(3), t(rep(1, 4)))
counts <- sapply(c(0.45, 0.3, 0.15), function(rate) rbinom(300, 1, rate))
table <- counts %*% features + rnorm(3600, sd = 0.2)
dimnames(table) <- list(paste0("row", 1:300), c("\u00e9", letters[2:12]))
fit <- quick(crm_features, table, offset = FALSE, draws = 100)
holes <- data.frame(note = "text", table[1:50, 12:1], check.names = FALSE)
holes$b <- NA

stopifnot(
  "planted features are found" = max(abs(fit$features[1:3, ] - features)) < 0.15 && all(fit$counts[, 1:3] == counts),
  "names are kept" = identical(dimnames(fitted(fit)), dimnames(table)),
  "columns are matched by name" = max(abs(predict(fit, holes)[, 1:3] - counts[1:50, ])) < 0.05,
  "missing cells are filled in" = mean(abs(predict(fit, holes, "fitted")[, "b"] - 2 * counts[1:50, 1])) < 0.05,
  "the consensus is the planted features" = max(abs(fit$consensus_features - features)) < 0.15 &&
    max(abs(predict(fit, holes, "consensus") - counts[1:50, ])) < 0.1,
  "there is a verdict" = fit$verdict$kind %in% c("converged", "stable"),
  "a data frame is a matrix" =
    identical(quick(crm_features, as.data.frame(table))$draws, quick(crm_features, table)$draws),
  "a lacking column is named" = says(predict(fit, table[, -3]), "lacks the column 'c'"),
  "a misspelt argument is named" = says(predict(fit, new_data = holes), "new_data"),
  "text is refused" = says(crm_features(iris), "Column 'Species' is not numeric"),
  "infinity is refused" = says(crm_features(rbind(1:2, c(3, Inf))), "Row 2, column 2 is infinite"),
  "an empty table is refused" = says(crm_features(table[0, ]), "no rows"),
  "a bad setting is named" =
    says(crm_features(table, mass = -1), "mass") && says(crm_features(table, draws = 2.5), "`draws`"),
  "NA is no default" = says(crm_features(table, noise_sd = NA), "`noise_sd` must be one number"),
  "doubts are warnings" = says(crm_features(table, draws = 20), "draws")
)

draws <- posterior::as_draws_df(fit)
theirs <- posterior::summarise_draws(fit)
path <- tempfile()
unseeded <- function() {
  set.seed(7)
  quietly(crm_features(table, chains = 1, draws = 5))$draws
}
stopifnot(
  "posterior sees the chains" = posterior::nchains(draws) == 2 && posterior::niterations(draws) == 100,
  "posterior agrees" =
    isTRUE(all.equal(as.numeric(theirs$rhat[theirs$variable == "noise_sd"]), summary(fit)["noise_sd", "rhat"])),
  "set.seed repeats a fit" = identical(unseeded(), unseeded()),
  "serializing keeps a fit" = identical(predict(unserialize(serialize(fit, NULL)), holes), predict(fit, holes)),
  "a model file keeps a fit" = {
    crm_save(fit, path)
    identical(predict(crm_load(path), holes), predict(fit, holes))
  },
  "forked workers predict" = identical(
    parallel::mclapply(1:2, function(worker) predict(fit, holes, threads = 2), mc.cores = 2),
    rep(list(predict(fit, holes)), 2)
  ),
  "the package and the library are one release" = packageVersion("crmcore") == crm_platform()$version
)

# The first progress message sends this process what Ctrl-C would.
stopped <- tryCatch(
  withCallingHandlers(
    crm_features(table, chains = 1, warmup = 1e6, seed = 1, checkpoint = path, verbose = TRUE),
    message = function(line) {
      if (grepl("warm-up", conditionMessage(line))) tools::pskill(Sys.getpid(), tools::SIGINT)
      invokeRestart("muffleMessage")
    }
  ),
  interrupt = function(condition) crm_load(path)
)
stopifnot(
  "an interrupt leaves a checkpoint" = nrow(stopped$draws) == 0 && any(grepl("interrupted", capture.output(stopped))),
  "a resumed run is an unbroken one" =
    identical(
      quietly(crm_resume(quick(crm_features, table), table, draws = 30))$draws,
      quick(crm_features, table, draws = 30)$draws
    )
)

themes <- list(c("anchor", "keel", "mast", "sail"), c("crust", "dough", "oven", "yeast"),
  c("comet", "lunar", "orbit", "solar"))
texts <- lapply(rep(themes, 30), function(theme) sort(sample(theme, 40, replace = TRUE)))
words <- sort(unlist(themes))
dense <- t(sapply(texts, function(text) c(base::table(factor(text, words)))))
at <- which(dense > 0, arr.ind = TRUE)
triplets <- structure(
  list(i = at[, 1], j = at[, 2], v = dense[at], nrow = 90, ncol = 12, dimnames = dimnames(dense)),
  class = "simple_triplet_matrix"
)
sparse <- Matrix::Matrix(dense, sparse = TRUE)
topics <- quick(crm_topics, texts)
prose <- vapply(texts, function(text) paste("The", paste(text, collapse = ", ")), "")
raw <- quick(crm_topics, prose, themes = 3)
new <- predict(topics, list(sea = rep(themes[[1]], 5), empty = character()))

stopifnot(
  "themes are found" = setequal(lapply(unname(crm_top_words(topics, 4)[1:3]), sort), themes),
  "every form gives the same draws" = vapply(
    list(dense, as.data.frame(dense), triplets, sparse, methods::as(sparse, "TsparseMatrix")),
    function(form) identical(quick(crm_topics, form)$draws, topics$draws), logical(1)
  ),
  "a new document gets its theme" = setequal(crm_top_words(topics, 4)[[which.max(new["sea", ])]], themes[[1]]),
  "an empty document keeps its row" = isTRUE(all.equal(sum(new["empty", ]), 1)),
  "words are matched by name" = identical(predict(topics, dense[1:3, 12:1]), predict(topics, texts[1:3])),
  "unknown words are counted" = says(predict(topics, list(c("sail", "kite", "kite"))), "skipped: 2"),
  "a bad count is placed" = says(crm_topics(rbind(1:2, c(1, 0.5))), "Document 2 has 0.5 of word 2"),
  "a missing count is placed" = says(crm_topics(rbind(1:2, c(NA, 1))), "Document 2 has NaN of word 1"),
  "raw texts are cut into words" = setequal(raw$names, setdiff(words, "the")),
  "themes are built" = setequal(lapply(raw$theme_words, function(top) sort(top[1:4])), themes),
  "a new text gets its theme" = which.max(predict(raw, "Sail, sail the keel!", type = "themes")) ==
    which.max(raw$document_themes[1, ]),
  "stop words are dropped" = !"oven" %in% quick(crm_topics, prose, stop_words = "oven")$names,
  "the consensus has the three topics" = nrow(raw$consensus_topics) == 3 && all(raw$consensus$support > 0.8),
  "the report quotes the texts" = grepl("The anchor", crm_report(raw), fixed = TRUE),
  "print shows the words" = any(grepl("anchor", capture.output(topics))),
  "print shows the diagnostics" = any(grepl("noise_sd", capture.output(fit)))
)

plotted <- function(...) {
  pdf(path, compress = FALSE, useKerning = FALSE)
  plot(...)
  dev.off()
  readLines(path, warn = FALSE)
}
shows <- function(page, text) any(grepl(text, page, fixed = TRUE, useBytes = TRUE))
stopifnot(
  "features are plotted" = shows(plotted(fit, main = "Mine"), "(Mine)"),
  "topics are plotted" = shows(plotted(topics), "anchor"),
  "traces are plotted" = shows(plotted(fit, "trace"), "noise_sd") && shows(plotted(topics, "trace"), "word_prior")
)

hidden <- rnorm(200)
noisy <- function() hidden + rnorm(200, sd = 0.2)
truth <- data.frame(
  height = noisy(), depth = -noisy(), visits = as.integer(exp(noisy() + 1)), large = noisy() > 0,
  town = cut(noisy(), c(-9, -0.5, 0.5, 9), c("Rye", "Ayr", "<Ely>")), note = ifelse(noisy() > 0, "up", "down"),
  grade = cut(noisy(), c(-9, -0.5, 0.5, 9), c("low", "mid", "high"), ordered_result = TRUE)
)
gaps <- truth
gaps[matrix(runif(1400) < 0.15, 200)] <- NA
factors <- quick(crm_factors, gaps, draws = 50, warmup = 100)
is_filled <- function(completed) {
  share_right <- function(name) mean((completed[[name]] == truth[[name]])[is.na(gaps[[name]])])
  right <- vapply(c("large", "town", "note", "grade"), share_right, 0)
  !anyNA(completed) && identical(lapply(completed, class), lapply(truth, class)) && all(right > 0.6) &&
    sd((completed$height - truth$height)[is.na(gaps$height)]) < 0.5
}
stopifnot(
  "types follow the classes" = factors$types[c("large", "town", "grade")] == c("binary", "category", "ordinal"),
  "a type can be given" = quick(crm_factors, gaps, types = c(visits = "real"), warmup = 20)$types["visits"] == "real",
  "the table is completed" = is_filled(crm_complete(factors)),
  "new columns are matched by name" = is_filled(predict(factors, gaps[7:1], "completed")[7:1]),
  "a column of NA alone is filled" = is.factor(crm_complete(factors, transform(truth[1:5, ], town = NA))$town),
  "scores follow the factor" = abs(cor(predict(factors, truth)[, 1], hidden)) > 0.9,
  "each missing cell is listed" = nrow(factors$missing) == sum(is.na(gaps)),
  "a loaded fit completes its table" = {
    crm_save(factors, path)
    identical(crm_complete(crm_load(path))$height, crm_complete(factors)$height)
  },
  "a resumed run is an unbroken one" = identical(
    quietly(crm_resume(factors, gaps, draws = 60))$draws, quick(crm_factors, gaps, draws = 60, warmup = 100)$draws
  ),
  "dates are refused" = says(crm_factors(cbind(gaps, day = Sys.Date())), "Column 'day' holds neither"),
  "factors are shown" = any(grepl("height", capture.output(factors))) && shows(plotted(factors), "Factors"),
  "the report keeps text as text" = !grepl("<Ely>", crm_report(factors), fixed = TRUE)
)
if (requireNamespace("knitr", quietly = TRUE) && requireNamespace("repr", quietly = TRUE)) {
  report <- crm_report(factors)
  stopifnot(
    "Jupyter shows the report" = grepl("^<iframe [^<>\n]*></iframe>$", repr::repr_html(report)),
    "so does knitr" = knitr::knit(text = "`r report`", quiet = TRUE) == repr::repr_html(report)
  )
}
if (requireNamespace("mice", quietly = TRUE)) {
  listed <- mice::pool(lapply(crm_imputations(factors, 5), function(table) lm(height ~ depth, table)))$pooled
  stopifnot(
    "imputations pool" = abs(listed$estimate[2] + 0.96) < 0.1 && listed$b[2] > 0,
    "so does a mids" = isTRUE(all.equal(mice::pool(with(crm_mids(factors, 5), lm(height ~ depth)))$pooled, listed))
  )
}

profiles <- kronecker(diag(3), t(1:4 / 10))
dimnames(profiles) <- list(c("one", "two", "three"), letters[1:12])
exposures <- matrix(rgamma(180, 4, scale = c(900, 500, 250)) * (runif(180) < 0.7), 60, byrow = TRUE)
samples <- matrix(rpois(720, exposures %*% profiles), 60, dimnames = list(NULL, letters[1:12]))
signatures <- quick(crm_signatures, Matrix::Matrix(samples, sparse = TRUE))
stopifnot(
  "planted signatures are found" = max(abs(signatures$signatures - profiles)) < 0.02,
  "a dense matrix gives the same draws" = identical(quick(crm_signatures, samples)$draws, signatures$draws),
  "new rows get their exposures" = abs(predict(signatures, samples[, 12:1]) - exposures) < 100 + 0.1 * exposures,
  "known signatures keep their names" =
    rownames(quick(crm_signatures, samples, known = profiles, only_known = TRUE)$signatures) == rownames(profiles),
  "a lacking column is told" = says(predict(signatures, samples[, -2]), "1 only in the fit, such as 'b'"),
  "signatures are shown" = any(grepl("signature_1", capture.output(signatures))) &&
    shows(plotted(signatures), "signature_1"),
  "the report is written" = {
    crm_report(signatures, path, source = "My samples")
    shows(readLines(path, warn = FALSE), "My samples")
  }
)
