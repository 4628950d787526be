\name{crm_signatures}
\alias{crm_signatures}
\alias{predict.crm_signatures}
\alias{fitted.crm_signatures}
\alias{plot.crm_signatures}
\alias{print.crm_signatures}
\title{Find the signatures of a matrix of counts}
\description{
  Explains each row of counts, such as a tumour's mutations or a cell's genes, as a sum of some of an unknown number of
  non-negative signatures. \code{predict} gives the exposures of new rows, and \code{fitted} the expected counts.
}
\usage{
crm_signatures(x, known = NULL, only_known = FALSE, mass = NULL, concentration = NULL,
  word_prior = NULL, dispersion = NULL, weight_shape = NULL, weight_mean = NULL,
  chains = NULL, draws = NULL, thin = NULL, warmup = NULL, sampler = "default",
  truncate = NULL, atom_budget = NULL, checkpoint = NULL, seed = NULL, threads = NULL,
  verbose = interactive(), max_seconds = NULL)
\method{predict}{crm_signatures}(object, newdata, threads = NULL, verbose = FALSE, ...)
\method{fitted}{crm_signatures}(object, ...)
\method{plot}{crm_signatures}(x, type = c("signatures", "trace"), most = 6, ...)
\method{print}{crm_signatures}(x, most = 10, ...)
}
\arguments{
  \item{x}{Whole counts with a row for each sample: a matrix, a data frame, or a sparse matrix such as a
    \code{dgCMatrix}. For \code{plot} and \code{print}, a fit.}
  \item{known}{A catalogue with a row for each signature. Its columns are matched by name.}
  \item{only_known}{Whether to look for no others.}
  \item{mass, word_prior, dispersion}{The prior mean number of signatures in a row, the prior shape of a signature's
    entries, and the excess of the variance over Poisson's, as a multiple of the squared mean. Learned unless given.}
  \item{concentration}{With a larger one, rows share fewer signatures.}
  \item{weight_shape, weight_mean}{The gamma prior on an exposure. By default its mean follows the row's total.}
  \item{chains, draws, thin, warmup, sampler, truncate, atom_budget, checkpoint, seed, threads, verbose, max_seconds}{
    As for \code{\link{crm_features}}.}
  \item{object}{A fit.}
  \item{newdata}{New rows, whose columns are matched by name. Without it, the result is for the fitted rows.}
  \item{type}{What to plot.}
  \item{most}{The most signatures to show.}
  \item{...}{For \code{plot}, graphical arguments.}
}
\value{
  A fit of class \code{crm_signatures}, with the parts that \code{\link{crm_features}} lists for every fit, and:
  \item{signatures}{The reliable signatures by columns. Each sums to 1.}
  \item{exposures, lower, upper}{Rows by those signatures, in counts, and the ends of their 90\% intervals.}
  \item{presence}{The probability that each row has each signature.}
  \item{cosines}{The cosine between each row's counts and those that its exposures predict.}
}
\examples{
means <- matrix(rexp(80, 0.02), 40) \%*\% kronecker(diag(2), t(1:4))
crm_signatures(matrix(rpois(320, means), 40), chains = 2, draws = 100, seed = 1)
}
