crm_report <- function(fit, file = NULL, source = NULL) {
  stopifnot(inherits(fit, "crm_fit"))
  settings <- list(source = source, row_label = as.list(fit$rows), excerpt = as.list(fit$excerpts))
  page <- run("report", fit, NULL, settings, function(report) read_text(report, "html"))
  class(page) <- "crm_report"
  if (is.null(file)) return(page)
  writeLines(page, file, useBytes = TRUE)
  invisible(page)
}

print.crm_report <- function(x, ...) {
  if (interactive() && !isTRUE(getOption("jupyter.in_kernel"))) {
    file <- tempfile(fileext = ".html")
    writeLines(x, file, useBytes = TRUE)
    getOption("viewer", utils::browseURL)(file)
  } else {
    cat("A CrmCore report. To read it, give crm_report() a file.\n")
  }
  invisible(x)
}

# The frame keeps the page's styles and scripts away from the notebook's. It is one line, which Markdown leaves alone.
repr_html.crm_report <- function(obj, ...) {
  escapes <- c("&" = "&amp;", "\"" = "&quot;", "<" = "&lt;", ">" = "&gt;", "\n" = "&#10;")
  page <- unclass(obj)
  for (letter in names(escapes)) page <- gsub(letter, escapes[[letter]], page, fixed = TRUE)
  paste0(
    "<iframe title=\"CrmCore report\" sandbox=\"allow-scripts\" style=\"width: 100%; height: 48rem; border: 0\" ",
    "srcdoc=\"", page, "\"></iframe>"
  )
}

knit_print.crm_report <- function(x, ...) knitr::asis_output(repr_html.crm_report(x))
