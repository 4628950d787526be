crm_top_words <- function(fit, count = 10) {
  stopifnot(inherits(fit, "crm_topics"))
  words <- column_labels(fit$topics)
  lapply(asplit(fit$topics, 1), function(topic) utils::head(words[order(-topic)], count))
}

print.crm_features <- function(x, ...) {
  print_fit(x, function() {
    cat(sprintf("%d latent features of %d rows and %d columns\n", nrow(x$features), nrow(x$counts), ncol(x$features)))
    if (length(x$usage) > 0) cat("Rows that have each:", x$usage, fill = TRUE)
    cat(sprintf("%d are reliable\n", NROW(x$consensus)))
  })
}

print.crm_topics <- function(x, most = 10, ...) {
  print_fit(x, function() {
    cat(sprintf("%d topics of %d documents and %d words\n", nrow(x$topics), nrow(x$documents), ncol(x$topics)))
    writeLines(utils::head(sprintf("%5.1f%%  %s", 100 * x$shares, describe_topics(x, 8)), most))
    if (length(x$shares) > most) cat("and", length(x$shares) - most, "more\n")
    cat(sprintf("%d are reliable\n", NROW(x$consensus)))
    if (!is.null(x$themes)) {
      cat("\nThemes, by their share of the documents\n")
      writeLines(sprintf("%5.1f%%  %s", 100 * x$theme_shares, vapply(x$theme_words, paste, "", collapse = " ")))
    }
  })
}

print.crm_factors <- function(x, most = 10, ...) {
  print_fit(x, function() {
    cat(sprintf("%d reliable factors of %d rows and %d columns\n", nrow(x$loadings), nrow(x$scores), length(x$types)))
    print_strongest(x$loadings, x$consensus$share, most, "%s %+.2f")
    cat(sprintf("%d missing cells are filled in\n", nrow(x$missing)))
  })
}

print.crm_signatures <- function(x, most = 10, ...) {
  print_fit(x, function() {
    sizes <- dim(x$signatures)
    cat(sprintf("%d reliable signatures of %d rows and %d columns\n", sizes[1], nrow(x$exposures), sizes[2]))
    print_strongest(x$signatures, x$consensus$share, most, "%s %.2f")
  })
}

print_strongest <- function(components, shares, most, entry) {
  for (index in utils::head(seq_along(shares), most)) {
    top <- utils::head(order(-abs(components[index, ])), 4)
    entries <- paste(sprintf(entry, column_labels(components)[top], components[index, top]), collapse = ", ")
    cat(sprintf("%s %5.1f%%  %s\n", format(rownames(components))[index], 100 * shares[index], entries))
  }
  if (length(shares) > most) cat("and", length(shares) - most, "more\n")
}

plot.crm_features <- function(x, type = c("features", "trace"), ...) {
  if (match.arg(type) == "trace") return(plot_traces(x, ...))
  plot_heat(x$features, "Feature", ...)
  invisible(x)
}

plot.crm_factors <- function(x, type = c("loadings", "trace"), ...) {
  if (match.arg(type) == "trace") return(plot_traces(x, ...))
  plot_heat(x$loadings, "Factor", ...)
  invisible(x)
}

plot.crm_signatures <- function(x, type = c("signatures", "trace"), most = 6, ...) {
  if (match.arg(type) == "trace") return(plot_traces(x, ...))
  if (length(x$signatures) == 0) refuse("The fit has no signatures to plot. Try type = \"trace\".")
  shown <- utils::head(rownames(x$signatures), most)
  before <- graphics::par(mfrow = grDevices::n2mfrow(length(shown)), mar = c(4, 4, 2, 1))
  on.exit(graphics::par(before))
  for (name in shown) {
    draw(graphics::barplot, list(...),
      height = x$signatures[name, ], names.arg = column_labels(x$signatures), main = name, col = "steelblue",
      border = NA, las = 2, cex.names = 0.7
    )
  }
  invisible(x)
}

plot_heat <- function(components, noun, ...) {
  if (length(components) == 0) refuse("The fit has no ", tolower(noun), "s to plot. Try type = \"trace\".")
  columns <- seq_len(ncol(components))
  rows <- seq_len(nrow(components))
  draw(graphics::image, list(...),
    x = c(0, columns) + 0.5, y = c(0, rows) + 0.5, z = t(components), ylim = c(max(rows), 0) + 0.5,
    zlim = c(-1, 1) * max(abs(components)), col = grDevices::hcl.colors(101, "Blue-Red 3"), axes = FALSE,
    xlab = "Column", ylab = paste0(noun, ", largest first"), main = paste0(noun, "s: red is positive, blue negative")
  )
  graphics::axis(1, columns, column_labels(components), tick = FALSE)
  graphics::axis(2, rows, las = 1, tick = FALSE)
  graphics::box()
}

plot.crm_topics <- function(x, type = c("topics", "trace"), most = 20, ...) {
  if (match.arg(type) == "trace") return(plot_traces(x, ...))
  shown <- rev(utils::head(seq_along(x$shares), most))
  heights <- draw(graphics::barplot, list(...),
    height = unname(x$shares[shown]), horiz = TRUE, col = "lightsteelblue", border = NA, xlab = "Share of tokens"
  )
  graphics::text(0, heights, describe_topics(x, 6)[shown], pos = 4)
  invisible(x)
}

column_labels <- function(values) {
  if (is.null(colnames(values))) as.character(seq_len(ncol(values))) else colnames(values)
}

describe_topics <- function(fit, count) vapply(crm_top_words(fit, count), paste, character(1), collapse = " ")

# The user's graphical arguments replace ours.
draw <- function(plotter, given, ...) do.call(plotter, utils::modifyList(list(...), given))

print_fit <- function(fit, print_components) {
  if (nrow(fit$draws) > 0) {
    print_components()
    writeLines(c("", strwrap(fit$verdict$sentence)))
    chains <- max(fit$draws$.chain)
    cat(sprintf("\n%d draws from %d chain%s, seed %.0f\n", nrow(fit$draws), chains, strrep("s", chains > 1), fit$seed))
    shown <- fit$summary[c("mean", "sd", "rhat", "ess_bulk", "ess_tail")]
    figures <- Map(formatC, shown, digits = c(4, 3, 2, 0, 0), format = c("fg", "fg", "f", "f", "f"))
    print(data.frame(figures, row.names = rownames(shown)))
  }
  for (each in fit$warnings) writeLines(c("", strwrap(paste("Warning:", each))))
  invisible(fit)
}

plot_traces <- function(fit, ...) {
  variables <- rownames(fit$summary)
  before <- graphics::par(mfrow = grDevices::n2mfrow(length(variables)), mar = c(4, 4, 1, 1))
  on.exit(graphics::par(before))
  for (variable in variables) {
    traces <- tapply(fit$draws[[variable]], fit$draws[c(".iteration", ".chain")], identity)
    draw(graphics::matplot, list(...), x = traces, type = "l", lty = 1, xlab = "Draw", ylab = variable)
  }
  invisible(fit)
}
