# No handle outlives the function that made it. A fit keeps its model file's bytes instead, so it survives saveRDS()
# and forking.
with_handle <- function(handle, use) {
  force(handle)
  on.exit(.Call(C_free_handle, handle))
  use(handle)
}

read_matrix <- function(handle, name, rows = NULL, columns = NULL) {
  values <- t(.Call(C_read_matrix, handle, name))
  dimnames(values) <- list(rows, columns)
  values
}

read_vector <- function(handle, name, names = NULL) stats::setNames(c(.Call(C_read_matrix, handle, name)), names)

read_text <- function(handle, name) .Call(C_read_text, handle, name)

with_fit <- function(fit, use) if (is.null(fit)) use(NULL) else with_handle(.Call(C_open_fit, fit$model), use)

run_options <- c(
  "chains", "draws", "thin", "warmup", "sampler", "truncate", "atom_budget", "checkpoint", "seed", "threads", "verbose"
)

# The library's name=value texts. A setting that it takes more than once is given as a list.
setting_texts <- function(settings) {
  spell <- function(name, value) {
    if (is.list(value)) return(sprintf("%s=%s", name, enc2utf8(as.character(unlist(value)))))
    if (length(value) != 1 || is.na(value)) {
      refuse("`", name, "` must be one ", if (is.character(value)) "string." else "number.")
    }
    paste0(name, "=", if (is.character(value)) enc2utf8(value) else sprintf("%.17g", as.double(value)))
  }
  given <- Filter(Negate(is.null), settings)
  as.character(unlist(Map(spell, names(given), given)))
}

# Fits the model that `job` names, or does that job with a fit, and passes the new handle to `use`.
run <- function(job, fit, data, settings, use) {
  if (!is.null(settings$checkpoint)) settings$checkpoint <- path.expand(settings$checkpoint)
  texts <- setting_texts(settings[setdiff(names(settings), run_options)])
  show <- if (isTRUE(settings$verbose)) progress_line(if (job == "apply") "rows" else "draws")
  made <- with_fit(fit, function(fitted) {
    if (!is.null(show)) on.exit(message())
    call <- function(handle) .Call(C_run, job, fitted, handle, texts, settings, show)
    if (is.null(data)) call(NULL) else with_handle(data$open(fitted), call)
  })
  with_handle(made, use)
}

doubt <- function(messages) for (each in messages) warning(warningCondition(each, class = "crm_fit_warning"))

progress_line <- function(unit) {
  done <- numeric()
  function(report) {
    now <- as.list(stats::setNames(report, c("chain", "chains", "warming_up", "sweeps", "done", "total")))
    done[now$chain] <<- now$done
    kept <- sum(done, na.rm = TRUE)
    total <- now$total * now$chains
    stage <- sprintf("%.0f/%.0f %s", kept, total, unit)
    if (now$warming_up) stage <- sprintf("warm-up, sweep %.0f", now$sweeps)
    message(sprintf("\r[%-24s] %-32s", strrep("#", 24 * kept / total), stage), appendLF = FALSE)
  }
}

crm_platform <- function() .Call(C_platform)
