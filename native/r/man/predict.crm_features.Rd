\name{predict.crm_features}
\alias{predict.crm_features}
\alias{predict.crm_topics}
\alias{fitted.crm_features}
\alias{plot.crm_features}
\alias{plot.crm_topics}
\alias{print.crm_topics}
\alias{crm_top_words}
\title{Use a fit}
\description{
  \code{predict} infers each new row or document on its own. Columns and words are matched to the fit's by name, and
  unknown words are skipped and counted in a warning. \code{fitted} gives the posterior mean of each fitted cell.
}
\usage{
\method{predict}{crm_features}(object, newdata, type = c("counts", "fitted", "consensus"),
  threads = NULL, verbose = FALSE, ...)
\method{predict}{crm_topics}(object, newdata, threads = NULL, verbose = FALSE,
  type = c("topics", "consensus", "themes"), ...)
\method{fitted}{crm_features}(object, ...)
\method{plot}{crm_features}(x, type = c("features", "trace"), ...)
\method{plot}{crm_topics}(x, type = c("topics", "trace"), most = 20, ...)
\method{print}{crm_topics}(x, most = 10, ...)
crm_top_words(fit, count = 10)
}
\arguments{
  \item{object, x, fit}{A fit.}
  \item{newdata}{In a form that \code{\link{crm_features}} or \code{\link{crm_topics}} takes. Without it, the result
    is for the fitted data.}
  \item{type}{For \code{predict}, the amount of each feature, topic, reliable one or theme, or the posterior mean of
    each cell, missing ones included. For \code{plot}, what was found, or the trace of each variable.}
  \item{threads, verbose}{As for \code{\link{crm_features}}.}
  \item{most}{The most topics to show.}
  \item{count}{The number of words for each topic.}
  \item{...}{For \code{plot}, graphical arguments.}
}
\value{\code{predict} and \code{fitted} give a matrix with a row for each row or document, \code{crm_top_words} a list.}
