\name{crm_save}
\alias{crm_save}
\alias{crm_load}
\alias{crm_resume}
\alias{crm_platform}
\title{Save, load and repeat a fit}
\description{
  \code{crm_save} and \code{crm_load} use the model file of the command line and the other languages;
  \code{saveRDS} works too, and keeps row names. \code{crm_resume} finishes or extends a run, as if it had never
  stopped. A seed repeats its draws wherever \code{crm_platform} gives the same version, back end and vector width.
}
\usage{
crm_save(fit, path)
crm_load(path)
crm_resume(fit, x, draws = NULL, atom_budget = NULL, checkpoint = NULL, threads = NULL,
  verbose = interactive(), max_seconds = NULL)
crm_platform()
}
\arguments{
  \item{fit}{A fit, or a loaded checkpoint.}
  \item{path}{The file.}
  \item{x}{The data that was fitted.}
  \item{draws}{The draws to have kept from each chain at the end; by default the run's own number.}
  \item{atom_budget, checkpoint, threads, verbose, max_seconds}{As for \code{\link{crm_features}}.}
}
\value{A fit; for \code{crm_platform}, a list.}
