crm_signatures <- function(x, known = NULL, only_known = FALSE, mass = NULL, concentration = NULL, word_prior = NULL,
                           dispersion = NULL, weight_shape = NULL, weight_mean = NULL, chains = NULL, draws = NULL,
                           thin = NULL, warmup = NULL, sampler = "default", truncate = NULL, atom_budget = NULL,
                           checkpoint = NULL, seed = NULL, threads = NULL, verbose = interactive(),
                           max_seconds = NULL) {
  settings <- settings_in(environment())
  if (is.null(known)) return(sample_posterior("signatures", NULL, as_counts(x), settings))
  catalogue <- as_table(known)
  with_handle(catalogue$open(NULL), function(table) {
    settings$known <- .Call(C_handle_text, table)
    settings$known_name <- as.list(catalogue$rows)
    sample_posterior("signatures", NULL, as_counts(x), settings)
  })
}

predict.crm_signatures <- function(object, newdata, threads = NULL, verbose = FALSE, ...) {
  chkDots(...)
  if (missing(newdata)) return(object$exposures)
  apply_fit(object, newdata, "exposures", colnames(object$exposures), threads, verbose)
}

fitted.crm_signatures <- function(object, ...) object$exposures %*% object$signatures

read_signatures <- function(handle, labels, reliable, rows, names) {
  list(
    signatures = read_matrix(handle, "signatures", labels, names),
    exposures = read_matrix(handle, "exposures", rows, labels), lower = read_matrix(handle, "lower", rows, labels),
    upper = read_matrix(handle, "upper", rows, labels), presence = read_matrix(handle, "presence", rows, labels),
    cosines = read_vector(handle, "cosines", rows)
  )
}
