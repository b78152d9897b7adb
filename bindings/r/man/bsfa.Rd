\name{bsfa}
\alias{bsfa}
\alias{bsfa_run}
\alias{bsfa_open}
\alias{bsfa_compare}
\title{Fit a stochastic frontier}
\description{
\code{bsfa} fits one model to a data frame. \code{bsfa_run} fits a config's models, and \code{bsfa_open} reads a run folder.
\code{bsfa_compare} sets fits side by side.
}
\usage{
bsfa(formula, data, kind, ..., name = kind, out = NULL, threads = 0,
     progress = interactive())
bsfa_run(config, out = NULL, overrides = list(), threads = 0,
         progress = interactive())
bsfa_open(folder)
bsfa_compare(...)
}
\arguments{
  \item{formula}{The frontier: a formula, with R's meaning, or text, with bsfa's.}
  \item{data}{A data frame.}
  \item{kind}{The kind of model, such as \code{"panel"} or \code{"ml-panel"}.}
  \item{...}{Any keys of a config, such as \code{id}, \code{time}, \code{inefficiency}, \code{endogenous}, \code{instruments},
    \code{priors} and \code{draws}; \code{chains} is their number. For \code{bsfa_compare}, fits.}
  \item{name}{The model's name.}
  \item{out}{A run folder to keep. The same call goes on from where it stopped.}
  \item{threads}{The most threads to use, or 0 for all. It changes no result.}
  \item{progress}{Whether to show a bar.}
  \item{config}{The path of a TOML file.}
  \item{overrides}{A named list of keys to set, such as \code{list(chains.draws = 20000)}.}
  \item{folder}{A run folder.}
}
\value{
A \code{bsfa_fit}, with \code{estimates}, \code{tests}, \code{tables}, \code{statistics}, \code{warnings} and \code{converged}.
\code{bsfa_run} and \code{bsfa_open} return a named list of those, and \code{bsfa_compare} one of data frames.
}
\seealso{\code{\link{efficiencies}}, \code{\link{install_bsfa}}}
\examples{
\dontrun{
bsfa(log(output) ~ log(land) + log(fertiliser), farms, kind = "pooled",
     id = "farm", time = "year",
     endogenous = ~ log(fertiliser), instruments = ~ log(price))
}
}
