crm_factors <- function(x, types = NULL, imputations = NULL, mass = NULL, noise_sd = NULL, feature_sd = NULL,
                        concentration = NULL, offset = TRUE, standardize = TRUE, chains = NULL, draws = NULL,
                        thin = NULL, warmup = NULL, sampler = "default", truncate = NULL, atom_budget = NULL,
                        checkpoint = NULL, seed = NULL, threads = NULL, verbose = interactive(), max_seconds = NULL) {
  settings <- settings_in(environment())
  if (length(types) > 0 && is.null(names(types))) refuse("`types` needs names, as in c(grade = \"ordinal\").")
  settings$types <- as.list(sprintf("%s=%s", names(types), as.character(types)))
  fit <- sample_posterior("factors", NULL, as_mixed_table(x), settings)
  fit$data <- as_frame(x)
  fit
}

predict.crm_factors <- function(object, newdata, type = c("scores", "completed"), ...) {
  chkDots(...)
  if (match.arg(type) == "completed") return(crm_complete(object, if (!missing(newdata)) newdata))
  if (missing(newdata)) return(object$scores)
  with_rows(object, newdata, list(), function(result, rows) {
    read_matrix(result, "scores", rows, colnames(object$scores))
  })
}

crm_complete <- function(fit, newdata = NULL) {
  with_rows(fit, newdata, list(), function(result, rows) {
    fill(fit, newdata, result, read_matrix(result, "missing")[, 3])
  })
}

crm_imputations <- function(fit, m = 5, newdata = NULL) {
  with_rows(fit, newdata, list(imputations = m), function(result, rows) {
    draws <- read_matrix(result, "imputations")
    lapply(seq_len(m), function(draw) fill(fit, newdata, result, draws[draw, ]))
  })
}

crm_mids <- function(fit, m = 5) {
  tables <- c(list(fit$data), crm_imputations(fit, m))
  long <- do.call(rbind, Map(function(table, draw) cbind(.imp = draw, .id = seq_len(nrow(table)), table), tables, 0:m))
  # mice has no place for text that is not a factor.
  long[] <- lapply(long, function(column) if (is.character(column)) factor(column, exclude = c(NA, "")) else column)
  mice::as.mids(long)
}

with_rows <- function(fit, newdata, settings, use) {
  stopifnot(inherits(fit, "crm_factors"))
  data <- if (!is.null(newdata)) data_for(fit, newdata)
  run("apply", fit, data, settings, function(result) {
    doubt(read_text(result, "warnings"))
    use(result, data$rows)
  })
}

# What the indices in a result stand for, column by column.
read_levels <- function(handle) {
  counts <- read_vector(handle, "level_counts")
  unname(split(read_text(handle, "levels"), factor(rep(seq_along(counts), counts), seq_along(counts))))
}

decode <- function(values, levels) if (length(levels) > 0) levels[values + 1] else values

# The user's table, with each column's own class and `values` in its missing cells.
fill <- function(fit, newdata, result, values) {
  table <- if (is.null(newdata)) fit$data else as_frame(newdata)
  cells <- read_matrix(result, "missing")
  levels <- read_levels(result)
  by_name <- !is.null(fit$names) && !is.null(colnames(newdata)) && !identical(names(table), fit$names)
  for (index in unique(cells[, 2]) + 1) {
    place <- if (by_name) match(fit$names[index], names(table)) else index
    if (is.na(place)) next
    own <- cells[, 2] == index - 1
    column <- table[[place]]
    # R reads a column of NA alone as logical.
    if (is.logical(column) && all(is.na(column))) column <- fit$data[[index]][rep(NA_integer_, length(column))]
    new <- decode(values[own], levels[[index]])
    if (is.factor(column)) levels(column) <- union(levels(column), new)
    if (is.logical(column)) new <- as.logical(new)
    if (is.integer(column) && all(new == round(new))) new <- as.integer(new)
    column[cells[own, 1] + 1] <- new
    table[[place]] <- column
  }
  table
}

read_factors <- function(handle, labels, reliable, rows, names) {
  levels <- read_levels(handle)
  columns <- if (is.null(names)) as.character(seq_along(levels)) else names
  cells <- read_matrix(handle, "cells")
  data <- lapply(seq_along(levels), function(index) {
    own <- levels[[index]]
    if (length(own) > 0) factor(decode(cells[, index], own), own) else cells[, index]
  })
  filled <- read_matrix(handle, "missing")
  as_text <- function(field) {
    vapply(seq_len(nrow(filled)), function(at) as.character(decode(filled[at, field], levels[[filled[at, 2] + 1]])), "")
  }
  guess <- function(field) if (all(lengths(levels)[filled[, 2] + 1] == 0)) filled[, field] else as_text(field)
  list(
    loadings = read_matrix(handle, "loadings", labels, read_text(handle, "loading_names")),
    scores = read_matrix(handle, "scores", rows, labels), usage = read_vector(handle, "usage", labels),
    is_axis = read_vector(handle, "is_axis", labels) == 1,
    types = stats::setNames(read_text(handle, "types"), columns), explained = read_vector(handle, "explained", columns),
    missing = data.frame(
      row = as.integer(filled[, 1]) + 1L, column = columns[filled[, 2] + 1], value = guess(3), lower = guess(4),
      upper = guess(5), probability = filled[, 6]
    ),
    data = list2DF(stats::setNames(data, columns))
  )
}
