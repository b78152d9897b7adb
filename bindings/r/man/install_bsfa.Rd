\name{install_bsfa}
\alias{install_bsfa}
\title{Install the program}
\description{
Puts the program in the user's data folder. The package looks for it in the option \code{rbsfa.program}, the variable
\code{BSFA_PROGRAM}, that folder, and on the PATH.
}
\usage{install_bsfa(from)}
\arguments{
  \item{from}{The path of a release's archive, or of a clone, which needs Go.}
}
\value{The program's path, invisibly.}
