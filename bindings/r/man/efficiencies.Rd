\name{efficiencies}
\alias{efficiencies}
\alias{efficiencies.bsfa_fit}
\alias{predict.bsfa_fit}
\alias{log_lik}
\alias{log_lik.bsfa_fit}
\alias{tidy}
\alias{glance}
\title{The figures of a fit}
\description{
\code{efficiencies} gives each fitted row's efficiency, \code{predict} scores new rows, and \code{log_lik} gives the pointwise log
likelihood. A fit also answers to \code{summary}, \code{coef}, \code{vcov}, \code{confint}, \code{logLik}, \code{nobs}, \code{fitted},
\code{residuals}, \code{update}, \code{plot}, \code{tidy}, \code{glance}, \code{posterior::as_draws_df} and \code{loo::loo}.
}
\usage{
efficiencies(object, ...)
\method{predict}{bsfa_fit}(object, newdata, weights = "", draws = 0, ...)
log_lik(object, ...)
\method{log_lik}{bsfa_fit}(object, draws = 0, ...)
}
\arguments{
  \item{object}{A fit.}
  \item{newdata}{A data frame with the model's columns. Without the outcome, its rows get only a frontier.}
  \item{weights}{For a spatial model, a weight file that has the new firms too.}
  \item{draws}{The number of draws to use, or 0 to choose by the size of the data.}
  \item{...}{For \code{predict}, keys of the data, such as \code{where}.}
}
\value{
A data frame with a line for each row and 95\% intervals. \code{log_lik} returns a matrix of draws by firms or rows.
}
