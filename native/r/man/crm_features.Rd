\name{crm_features}
\alias{crm_features}
\alias{crm_topics}
\title{Find latent features or topics}
\description{
  \code{crm_features} explains each row of a table as an offset plus some of an unknown number of features.
  \code{crm_topics} finds an unknown number of topics in a corpus. Both sample the exact posterior, and can be
  interrupted. A setting that is \code{NULL} takes the library's default.
}
\usage{
crm_features(x, mass = NULL, noise_sd = NULL, feature_sd = NULL, concentration = NULL,
  discount = NULL, offset = TRUE, standardize = FALSE, likelihood = "gaussian",
  prior = "beta", counts = NULL, r = NULL, chains = NULL, draws = NULL, thin = NULL,
  warmup = NULL, sampler = "default", truncate = NULL, atom_budget = NULL,
  checkpoint = NULL, seed = NULL, threads = NULL, verbose = interactive(),
  max_seconds = NULL)

crm_topics(x, mass = NULL, concentration = NULL, word_prior = NULL, r = NULL,
  initial_topics = NULL, chains = NULL, draws = NULL, thin = NULL, warmup = NULL,
  sampler = "default", truncate = NULL, atom_budget = NULL, checkpoint = NULL,
  seed = NULL, threads = NULL, verbose = interactive(), max_seconds = NULL, themes = NULL,
  min_count = NULL, stop_words = NULL, language = NULL)
}
\arguments{
  \item{x}{For features, a numeric matrix or data frame, with \code{NA} for a missing cell. For topics, a character
    vector of texts, a list with a character vector of words for each document, or a matrix of counts with a row for
    each: dense, of package \pkg{Matrix}, or a \code{simple_triplet_matrix}.}
  \item{mass}{A larger one favours more features or topics. For features it is learned unless given.}
  \item{noise_sd, feature_sd}{The sd of the noise, and the prior sd of a feature's entries. Learned unless given.}
  \item{concentration, discount}{The prior's other parameters. A positive discount gives a power law.}
  \item{offset}{Whether every row has an offset beside its features.}
  \item{standardize}{Whether to give each column mean 0 and sd 1 first. Results stay in the table's units.}
  \item{likelihood}{\code{"gaussian"}, \code{"logistic"} for cells of 0 and 1, or \code{"poisson"} for counts.}
  \item{prior}{\code{"beta"} or \code{"gamma"}.}
  \item{counts}{How often a row has a feature: \code{"bernoulli"}, \code{"poisson"} or \code{"negative-binomial"}.}
  \item{r}{Of negative binomial counts.}
  \item{word_prior}{Of the topics' Dirichlet prior; a smaller one gives more, sharper topics. Learned unless given.}
  \item{initial_topics}{The number of topics that warm-up starts from.}
  \item{chains, draws, thin}{The number of chains, the draws kept from each, and the sweeps for each draw. Warm-up
    chooses \code{thin} unless it or \code{draws} is given.}
  \item{max_seconds}{Ends the run in about this time, with fewer draws if need be.
    The seed alone then does not repeat it.}
  \item{themes}{The number of broad themes to build on the topics.}
  \item{min_count, stop_words, language}{For texts: how often a word must occur, the words to drop (or \code{"none"}) in
    place of the language's, and the language, such as \code{"german"}. By default as on the command line.}
  \item{warmup}{Sweeps of warm-up. By default it ends when the chain stops drifting.}
  \item{sampler}{\code{"default"} or \code{"paper"}.}
  \item{truncate}{Samples the finite model with this many atoms.}
  \item{atom_budget}{A chain that needs more atoms stops with an error.}
  \item{checkpoint}{A model file to write every minute, on an interrupt and at the end. See \code{\link{crm_resume}}.}
  \item{seed}{The seed of the command line and the other languages. By default R's generator picks it.}
  \item{threads}{By default every core. It never changes a draw.}
  \item{verbose}{Whether to show a progress bar.}
}
\value{
  A list of class \code{crm_features} or \code{crm_topics}, and \code{crm_fit}. Features and topics are those of the
  draw with the highest log joint density, most used first.
  \item{features, offset, counts, usage}{Features by columns, what every row has beside them, rows by features, and
    the number of rows that have each.}
  \item{topics, documents, shares}{Topics by words, documents by topics, and each topic's fraction of all tokens.}
  \item{found_by_other_chains}{For each feature or topic, how many of the other chains found it too.}
  \item{consensus_features, consensus_counts, consensus_topics, consensus_documents}{The same for the reliable
    components: those that all chains hold, averaged over draws.}
  \item{themes, document_themes, theme_shares, theme_words}{Broad themes, which summarise the topics.}
  Every fit has these:
  \item{verdict}{Its \code{kind} is \code{"converged"}, \code{"stable"} or \code{"unstable"}, and its \code{sentence}
    says what may be trusted.}
  \item{consensus}{Each reliable component's share of the data, and its support among the draws.}
  \item{draws}{A data frame with \code{.chain} and \code{.iteration}. Package \pkg{posterior} reads it, or the fit.}
  \item{summary}{Each variable's mean, sd, R-hat, effective sample sizes and Monte Carlo standard error.}
  \item{warnings}{Reasons to doubt the fit. Each is also raised, with class \code{crm_fit_warning}.}
  \item{seed, names, model}{The seed, the names of the columns or words, and the bytes of the model file.}
}
\seealso{\code{\link{predict.crm_features}}, \code{\link{crm_save}}}
\examples{
crm_features(iris[1:4], chains = 2, draws = 200, seed = 1)
}
