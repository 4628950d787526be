# Each of these gives the row names of the data, and a function that opens its handle, given a fit's or NULL.

refuse <- function(...) stop(..., call. = FALSE)

numeric_matrix <- function(x) {
  if (is.data.frame(x)) {
    other <- !vapply(x, function(column) is.numeric(column) || is.logical(column), logical(1))
    if (any(other)) refuse("Column '", names(x)[other][1], "' is not numeric. Leave it out, or make it the row names.")
  } else if (length(dim(x)) != 2) {
    refuse("The data must be a matrix or a data frame. To take one row of a matrix, use `drop = FALSE`.")
  }
  x <- as.matrix(x)
  if (!is.numeric(x) && !is.logical(x)) refuse("The matrix must be numeric, but is of type ", typeof(x), ".")
  storage.mode(x) <- "double"
  x
}

# New data's columns are matched to the fit's by name, where both have names.
match_columns <- function(x, columns, need_all = TRUE) {
  if (is.null(columns) || is.null(colnames(x)) || identical(colnames(x), columns)) return(x)
  absent <- setdiff(columns, colnames(x))
  if (length(absent) > 0 && (need_all || all(columns %in% absent))) {
    refuse("The data lacks the column '", absent[1], "'. Add it, with NA if it is unknown.")
  }
  if (anyDuplicated(colnames(x)[colnames(x) %in% columns]) || anyDuplicated(columns)) {
    refuse("Columns cannot be matched by name, since some names are repeated.")
  }
  x[, intersect(columns, colnames(x)), drop = FALSE]
}

as_table <- function(x, columns = NULL) {
  x <- numeric_matrix(match_columns(x, columns))
  list(rows = rownames(x), open = function(fitted) .Call(C_new_table, t(x), colnames(x)))
}

as_frame <- function(x) {
  if (is.data.frame(x)) return(x)
  if (length(dim(x)) != 2) numeric_matrix(x)
  frame <- as.data.frame(as.matrix(x), stringsAsFactors = FALSE)
  # The library calls columns without names by their numbers.
  if (is.null(colnames(x))) names(frame) <- seq_along(frame)
  frame
}

# Texts and logical values become levels. A column that has only NA has no type.
as_mixed_table <- function(x, columns = NULL) {
  x <- as_frame(match_columns(x, columns, need_all = FALSE))
  if (length(x) == 0 || nrow(x) == 0) refuse("The table has no ", if (length(x) == 0) "columns." else "rows.")
  cells <- Map(function(column, name) {
    plain <- is.numeric(column) || is.factor(column) || is.character(column) || is.logical(column)
    if (!plain || !is.null(dim(column))) {
      refuse("Column '", name, "' holds neither numbers nor text. Convert it, or leave it out.")
    }
    if (is.numeric(column) || is.ordered(column)) column else factor(column, exclude = c(NA, ""))
  }, x, names(x))
  labels <- lapply(cells, levels)
  values <- do.call(rbind, lapply(unname(cells), function(column) as.double(column) - is.factor(column)))
  list(rows = if (.row_names_info(x) > 0) rownames(x), open = function(fitted) {
    with_handle(.Call(C_new_table, values, names(x)), function(table) {
      .Call(C_new_mixed_table, table, lengths(labels), vapply(cells, is.ordered, NA), as.character(unlist(labels)))
    })
  })
}

# `reading` has min_count, stop_words and language.
as_texts <- function(x, reading) {
  texts <- enc2utf8(ifelse(is.na(x), "", x))
  list(rows = names(x), excerpts = substr(unname(texts), 1, 400), tokenized = TRUE, open = function(fitted) {
    if (!is.null(reading$stop_words) && !identical(reading$stop_words, "none")) {
      listed <- tempfile()
      on.exit(unlink(listed))
      writeLines(enc2utf8(reading$stop_words), listed, useBytes = TRUE)
      reading$stop_words <- listed
    }
    corpus <- .Call(C_new_texts, texts, setting_texts(reading), fitted)
    doubt(read_text(corpus, "warnings"))
    corpus
  })
}

open_entries <- function(entries, is_corpus, columns) {
  .Call(
    C_new_sparse, is_corpus, tabulate(entries$document, entries$dim[1]), as.integer(entries$word) - 1L,
    as.double(entries$count), if (is.null(columns)) entries$dim[2] else length(columns), columns
  )
}

as_counts <- function(x, columns = NULL) {
  entries <- count_entries(if (is.data.frame(x)) match_columns(x, columns, need_all = FALSE) else x)
  list(rows = entries$dimnames[[1]], open = function(fitted) open_entries(entries, FALSE, entries$dimnames[[2]]))
}

token_entries <- function(x) {
  other <- !vapply(x, function(tokens) is.null(tokens) || (is.character(tokens) && !anyNA(tokens)), logical(1))
  if (any(other)) refuse("Document ", which(other)[1], " must be a character vector of words, without NA.")
  tokens <- enc2utf8(as.character(unlist(x, use.names = FALSE)))
  # The radix order is the same in every locale, and so are the draws.
  words <- sort(unique(tokens), method = "radix")
  list(
    document = rep(seq_along(x), lengths(x)), word = match(tokens, words), count = rep(1, length(tokens)),
    dim = c(length(x), length(words)), dimnames = list(names(x), words)
  )
}

# Within a document, entries come in the order of the columns.
count_entries <- function(x) {
  if (inherits(x, "TermDocumentMatrix")) refuse("Documents must be the rows. Transpose the matrix with t().")
  if (inherits(x, "simple_triplet_matrix")) {
    entries <- list(i = x$i, j = x$j, x = x$v)
    shape <- list(dim = c(x$nrow, x$ncol), dimnames = x$dimnames)
  } else {
    if (isS4(x) && inherits(x, "dgCMatrix")) {
      entries <- list(i = x@i + 1L, j = rep(seq_len(ncol(x)), diff(x@p)), x = x@x)
    } else if (isS4(x) && inherits(x, "sparseMatrix")) {
      return(count_entries(methods::as(methods::as(methods::as(x, "dMatrix"), "generalMatrix"), "CsparseMatrix")))
    } else {
      x <- numeric_matrix(x)
      at <- which(is.na(x) | x != 0, arr.ind = TRUE)
      entries <- list(i = at[, 1], j = at[, 2], x = x[at])
    }
    shape <- list(dim = dim(x), dimnames = dimnames(x))
  }
  sorted <- order(entries$i, entries$j)
  c(list(document = entries$i[sorted], word = entries$j[sorted], count = entries$x[sorted]), shape)
}

# New documents are read against the fit's vocabulary, where both have one.
as_corpus <- function(x, vocabulary = NULL, reading = list()) {
  if (is.character(x) && is.null(dim(x))) return(as_texts(x, reading))
  tokenized <- is.list(x) && !is.data.frame(x) && !inherits(x, "simple_triplet_matrix")
  corpus <- if (tokenized) token_entries(as.list(x)) else count_entries(x)
  words <- corpus$dimnames[[2]]
  if (!is.null(vocabulary) && !is.null(words) && !identical(words, vocabulary)) {
    corpus$word <- match(words, vocabulary)[corpus$word]
    unknown <- is.na(corpus$word)
    if (any(unknown)) warning("Tokens of unknown words were skipped: ", sum(corpus$count[unknown]), ".", call. = FALSE)
    for (field in c("document", "word", "count")) corpus[[field]] <- corpus[[field]][!unknown]
    words <- vocabulary
  }
  list(rows = corpus$dimnames[[1]], tokenized = tokenized, open = function(fitted) open_entries(corpus, TRUE, words))
}
