# The draws, for the packages posterior and loo. They are read when asked for.

read_draws <- function(fit) {
  if (!fit$bayesian) refuse(fit$name, " is not Bayesian, and has no draws")
  draws <- do.call(rbind, lapply(sort(list.files(file.path(fit$folder, "draws"), "\\.parquet$", full.names = TRUE)), read_parquet))
  # Chains that are still running differ in length.
  draws[draws$.iteration <= min(tapply(draws$.iteration, draws$.chain, max)), ]
}

as_draws.bsfa_fit <- function(x, ...) posterior::as_draws_df(read_draws(x))

log_lik <- function(object, ...) UseMethod("log_lik")

log_lik.bsfa_fit <- function(object, draws = 0, ...) {
  lines <- written_by("export", object, c("log-likelihood", paste0("--draws=", draws)))
  units <- unique(lines[[if ("row" %in% names(lines)) "row" else "id"]])
  matrix(lines$log_likelihood, ncol = length(units), byrow = TRUE, dimnames = list(NULL, units))
}

loo.bsfa_fit <- function(x, draws = 0, ...) {
  pointwise <- log_lik(x, draws)
  chain <- rep(seq_len(x$chains), each = nrow(pointwise) / x$chains)
  # Scaling each unit's likelihoods changes no efficiency, and keeps them from underflowing.
  scaled <- exp(sweep(pointwise, 2, apply(pointwise, 2, max)))
  loo::loo(pointwise, r_eff = loo::relative_eff(scaled, chain), ...)
}
