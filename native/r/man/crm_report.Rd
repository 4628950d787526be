\name{crm_report}
\alias{crm_report}
\alias{print.crm_report}
\title{The report of a fit}
\description{
  The command line's report, as one self-contained page. Jupyter, R Markdown and Quarto show it inline, and printing it
  in a console opens the viewer or a browser.
}
\usage{
crm_report(fit, file = NULL, source = NULL)
\method{print}{crm_report}(x, ...)
}
\arguments{
  \item{fit}{A fit of any model.}
  \item{file}{Where to write the page.}
  \item{source}{The name of the data, for the page's title.}
  \item{x}{A report.}
  \item{...}{Not used.}
}
\value{The page, as a string of class \code{crm_report}.}
