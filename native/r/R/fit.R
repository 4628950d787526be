crm_features <- function(x, mass = NULL, noise_sd = NULL, feature_sd = NULL, concentration = NULL, discount = NULL,
                         offset = TRUE, standardize = FALSE, likelihood = "gaussian", prior = "beta", counts = NULL,
                         r = NULL, chains = NULL, draws = NULL, thin = NULL, warmup = NULL, sampler = "default",
                         truncate = NULL, atom_budget = NULL, checkpoint = NULL, seed = NULL, threads = NULL,
                         verbose = interactive(), max_seconds = NULL) {
  settings <- settings_in(environment())
  sample_posterior("features", NULL, as_table(x), settings)
}

crm_topics <- function(x, mass = NULL, concentration = NULL, word_prior = NULL, r = NULL, initial_topics = NULL,
                       chains = NULL, draws = NULL, thin = NULL, warmup = NULL, sampler = "default",
                       truncate = NULL, atom_budget = NULL, checkpoint = NULL, seed = NULL, threads = NULL,
                       verbose = interactive(), max_seconds = NULL, themes = NULL, min_count = NULL,
                       stop_words = NULL, language = NULL) {
  settings <- settings_in(environment())
  of_reading <- names(settings) %in% c("min_count", "stop_words", "language")
  fit <- sample_posterior("topics", NULL, as_corpus(x, reading = settings[of_reading]), settings[!of_reading])
  fit$reading <- settings[of_reading]
  fit
}

crm_resume <- function(fit, x, draws = NULL, atom_budget = NULL, checkpoint = NULL, threads = NULL,
                       verbose = interactive(), max_seconds = NULL) {
  settings <- mget(c("draws", "atom_budget", "checkpoint", "threads", "verbose", "max_seconds"))
  resumed <- sample_posterior("resume", fit, data_for(fit, x), settings)
  resumed$reading <- fit$reading
  if (inherits(fit, "crm_factors")) resumed$data <- as_frame(x)
  resumed
}

crm_save <- function(fit, path) {
  stopifnot(inherits(fit, "crm_fit"), is.character(path), length(path) == 1, !is.na(path))
  with_handle(.Call(C_open_fit, fit$model), function(handle) .Call(C_save_fit, handle, path.expand(path)))
  invisible(fit)
}

crm_load <- function(path) {
  stopifnot(is.character(path), length(path) == 1)
  with_handle(.Call(C_open_fit, path.expand(path)), read_fit)
}

predict.crm_features <- function(object, newdata, type = c("counts", "fitted", "consensus"), threads = NULL,
                                 verbose = FALSE, ...) {
  chkDots(...)
  field <- switch(match.arg(type), counts = "counts", fitted = "fitted", consensus = "consensus_counts")
  if (missing(newdata)) return(if (field == "fitted") fitted(object) else object[[field]])
  columns <- if (field == "fitted") object$names else colnames(object[[field]])
  apply_fit(object, newdata, field, columns, threads, verbose)
}

predict.crm_topics <- function(object, newdata, threads = NULL, verbose = FALSE,
                               type = c("topics", "consensus", "themes"), ...) {
  chkDots(...)
  field <- switch(match.arg(type), topics = "documents", consensus = "consensus_documents", themes = "document_themes")
  if (missing(newdata)) return(object[[field]])
  apply_fit(object, newdata, field, colnames(object[[field]]), threads, verbose)
}

fitted.crm_features <- function(object, ...) {
  with_handle(.Call(C_open_fit, object$model), function(fit) {
    read_matrix(fit, "fitted", rownames(object$counts), object$names)
  })
}

summary.crm_fit <- function(object, ...) object$summary

as_draws.crm_fit <- function(x, ...) posterior::as_draws_df(x$draws)

# The arguments of a fitting function. Without a seed, R's own generator picks one, so that set.seed() repeats a fit.
settings_in <- function(arguments) {
  settings <- mget(setdiff(ls(arguments), "x"), arguments)
  if (is.null(settings$seed)) settings$seed <- sample.int(.Machine$integer.max, 1)
  settings
}

data_for <- function(fit, x) {
  stopifnot(inherits(fit, "crm_fit"))
  if (inherits(fit, "crm_features")) return(as_table(x, fit$names))
  if (inherits(fit, "crm_factors")) return(as_mixed_table(x, fit$names))
  if (inherits(fit, "crm_signatures")) return(as_counts(x, fit$names))
  corpus <- as_corpus(x, fit$names, fit$reading)
  if (corpus$tokenized && is.null(fit$names)) {
    refuse("The fit has no vocabulary, so it takes only counts with its own columns.")
  }
  corpus
}

sample_posterior <- function(job, fit, data, settings) {
  fit <- run(job, fit, data, settings, function(handle) read_fit(handle, data$rows))
  fit$rows <- data$rows
  fit$excerpts <- data$excerpts
  doubt(fit$warnings)
  fit
}

apply_fit <- function(fit, newdata, field, columns, threads, verbose) {
  data <- data_for(fit, newdata)
  settings <- list(result = field, threads = threads, verbose = verbose)
  run("apply", fit, data, settings, function(result) {
    doubt(read_text(result, "warnings"))
    read_matrix(result, field, data$rows, columns)
  })
}

read_fit <- function(handle, rows = NULL) {
  kind <- read_text(handle, "kind")
  variables <- read_text(handle, "variables")
  names <- read_text(handle, "names")
  if (length(names) == 0) names <- NULL
  draws <- as.data.frame(read_matrix(handle, "draws", NULL, c(".chain", ".iteration", variables)))
  draws[1:2] <- lapply(draws[1:2], as.integer)
  figures <- c("mean", "sd", "rhat", "ess_bulk", "ess_tail", "mcse_mean")
  fit <- list(
    draws = draws, summary = as.data.frame(read_matrix(handle, "summary", variables, figures)),
    warnings = read_text(handle, "warnings"), seed = as.numeric(read_text(handle, "seed")), names = names,
    model = .Call(C_fit_bytes, handle)
  )
  # A checkpoint from warm-up has no draw to show.
  if (nrow(draws) > 0) fit <- c(read_components(handle, kind, rows, names), fit)
  structure(fit, class = c(paste0("crm_", kind), "crm_fit"))
}

numbered <- function(noun, count) sprintf("%s_%d", noun, seq_len(count))

read_components <- function(handle, kind, rows, names) {
  noun <- sub("s$", "", kind)
  labels <- numbered(noun, read_vector(handle, "active"))
  if (kind == "signatures") labels <- read_text(handle, "signature_names")
  consensus <- as.data.frame(read_matrix(handle, "consensus", NULL, c("share", "support")))
  reliable <- if (kind %in% c("features", "topics")) numbered("reliable", nrow(consensus)) else labels
  rownames(consensus) <- reliable
  read_own <- switch(kind,
    features = read_features, topics = read_topics, factors = read_factors, signatures = read_signatures
  )
  verdict <- as.list(stats::setNames(read_text(handle, "verdict"), c("kind", "sentence")))
  c(read_own(handle, labels, reliable, rows, names), list(consensus = consensus, verdict = verdict))
}

read_features <- function(handle, labels, reliable, rows, names) {
  list(
    features = read_matrix(handle, "features", labels, names), counts = read_matrix(handle, "counts", rows, labels),
    offset = read_vector(handle, "offset", names), usage = read_vector(handle, "usage", labels),
    found_by_other_chains = read_vector(handle, "found_by_other_chains", labels),
    consensus_features = read_matrix(handle, "consensus_features", reliable, names),
    consensus_counts = read_matrix(handle, "consensus_counts", rows, reliable)
  )
}

read_topics <- function(handle, labels, reliable, rows, names) {
  topics <- list(
    topics = read_matrix(handle, "topics", labels, names), documents = read_matrix(handle, "documents", rows, labels),
    shares = read_vector(handle, "shares", labels),
    found_by_other_chains = read_vector(handle, "found_by_other_chains", labels),
    consensus_topics = read_matrix(handle, "consensus_topics", reliable, names),
    consensus_documents = read_matrix(handle, "consensus_documents", rows, reliable)
  )
  themes <- numbered("theme", read_vector(handle, "theme_count"))
  if (length(themes) == 0) return(topics)
  ids <- read_matrix(handle, "theme_words", themes) + 1
  ids <- ids[, seq_len(min(ncol(ids), 10)), drop = FALSE]
  c(topics, list(
    themes = read_matrix(handle, "themes", themes, names),
    document_themes = read_matrix(handle, "document_themes", rows, themes),
    theme_shares = read_vector(handle, "theme_shares", themes),
    theme_words = lapply(asplit(ids, 1), function(id) column_labels(topics$topics)[id])
  ))
}
