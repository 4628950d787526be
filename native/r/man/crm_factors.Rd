\name{crm_factors}
\alias{crm_factors}
\alias{crm_complete}
\alias{crm_imputations}
\alias{crm_mids}
\alias{predict.crm_factors}
\alias{plot.crm_factors}
\alias{print.crm_factors}
\title{Find the factors of a table, and fill in its missing cells}
\description{
  \code{crm_factors} explains a table of any column types by an unknown number of factors. \code{crm_complete} puts the
  best guess in each missing cell, and \code{crm_imputations} a posterior draw. \code{crm_mids} gives those draws as
  package \pkg{mice} does, for \code{with} and \code{mice::pool}.
}
\usage{
crm_factors(x, types = NULL, imputations = NULL, mass = NULL, noise_sd = NULL,
  feature_sd = NULL, concentration = NULL, offset = TRUE, standardize = TRUE,
  chains = NULL, draws = NULL, thin = NULL, warmup = NULL, sampler = "default",
  truncate = NULL, atom_budget = NULL, checkpoint = NULL, seed = NULL, threads = NULL,
  verbose = interactive(), max_seconds = NULL)
crm_complete(fit, newdata = NULL)
crm_imputations(fit, m = 5, newdata = NULL)
crm_mids(fit, m = 5)
\method{predict}{crm_factors}(object, newdata, type = c("scores", "completed"), ...)
\method{plot}{crm_factors}(x, type = c("loadings", "trace"), ...)
\method{print}{crm_factors}(x, most = 10, ...)
}
\arguments{
  \item{x}{A matrix, or a data frame of numbers, factors, texts and logical values. \code{NA} and the empty text are
    missing cells. The order of an ordered factor is kept. For \code{plot} and \code{print}, a fit.}
  \item{types}{Types by column name: \code{"real"}, \code{"positive"}, \code{"count"}, \code{"binary"},
    \code{"ordinal"}, \code{"category"} or \code{"ignored"}. Those of the other columns are detected.}
  \item{imputations}{The fit keeps at least this many draws of the missing cells.}
  \item{mass, noise_sd, feature_sd}{The prior mean number of factors in a row, one noise sd for all real columns, and
    the prior sd of a loading. Learned unless given.}
  \item{concentration}{At least 1. With a larger one, rows share fewer factors.}
  \item{offset, standardize}{Whether each column has a mean of its own, and real columns are divided by their sds.}
  \item{chains, draws, thin, warmup, sampler, truncate, atom_budget, checkpoint, seed, threads, verbose, max_seconds}{
    As for \code{\link{crm_features}}.}
  \item{fit, object}{A fit.}
  \item{newdata}{New rows, whose columns are matched by name. Without it, the result is for the fitted table.}
  \item{m}{The number of tables.}
  \item{type}{What to predict or to plot.}
  \item{most}{The most factors to show.}
  \item{...}{For \code{plot}, graphical arguments.}
}
\value{
  A fit of class \code{crm_factors}, with the parts that \code{\link{crm_features}} lists for every fit, and:
  \item{loadings, scores, usage}{The reliable factors by latent columns, rows by factors, and the share of the rows
    that have each.}
  \item{is_axis}{Whether each factor is a principal axis of several that rotate: trust their span, not its direction.}
  \item{types, explained}{Each column's type, and the share of its variance that these factors explain.}
  \item{missing}{Each filled cell's row, column, value, 90\% interval and, for a level, probability.}
  \item{data}{The table that was fitted.}
  \code{crm_complete} gives a data frame with the columns and classes of its input, \code{crm_imputations} a list of
  them, and \code{crm_mids} an object of class \code{mids}.
}
\examples{
fit <- crm_factors(airquality, chains = 2, draws = 100, seed = 1)
head(crm_complete(fit))
}
