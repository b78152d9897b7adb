test_that("an ML fit answers to R's generics", {
  farms <- read_farms()[-(1:3), ]
  farms$land[2] <- NA
  fit <- fit_farms(data = farms, endogenous = "log(fertiliser)", instruments = ~ log(price), inefficiency = ~ mean(log(land)))
  expect_identical(nobs(fit), nrow(farms) - 1L)
  expect_equal(unname(sqrt(diag(vcov(fit)))), fit$estimates$sd)
  expect_equal(c(AIC(fit), BIC(fit)), unname(fit$statistics[c("aic", "bic")]))
  expect_equal(fitted(fit) + residuals(fit), stats::setNames(log(farms$output), row.names(farms))[-2])
  expect_equal(confint(fit, "beta[const]")[1, ], coef(fit)[[1]] + qnorm(c(0.025, 0.975)) * sqrt(vcov(fit)[1, 1]), ignore_attr = TRUE)
  last <- farms[farms$year == max(farms$year) & !is.na(farms$land), ]
  expect_equal(predict(fit, last)$efficiency, efficiencies(fit)[row.names(last), "efficiency"])
  expect_identical(tidy(fit)$p.value, fit$estimates$p)
  expect_output(print(summary(fit)), "Mean efficiency")
  pdf(NULL)
  on.exit(dev.off())
  expect_invisible(plot(fit))
})

test_that("a Bayesian fit gives posterior and loo the program's figures", {
  skip_if_not_installed("posterior")
  skip_if_not_installed("loo")
  fit <- quietly(fit_farms(kind = "mundlak", draws = 1000, priors = list(beta = list(family = "normal", covariance = diag(9, 3)))))
  summary <- posterior::summarise_draws(posterior::as_draws_array(fit), "mean", "rhat")
  expect_equal(summary$mean, unname(coef(fit)), ignore_attr = TRUE)
  expect_equal(summary$rhat, fit$estimates$rhat, ignore_attr = TRUE)
  expect_identical(dim(log_lik(fit)), c(4000L, fit$firms))
  expect_equal(suppressWarnings(loo::loo(fit))$estimates["elpd_loo", "Estimate"], quietly(bsfa_compare(fit))$loo$elpd_loo, tolerance = 1e-6)
  expect_true(all(confint(fit, level = 0.5)[, 1] > confint(fit)[, 1]))
})

test_that("a fit that did not converge says so", {
  expect_warning(
    fit <- withCallingHandlers(fit_farms(kind = "mundlak", draws = 20), bsfa_warning = function(condition) {
      if (condition$code != "not_converged") invokeRestart("muffleWarning")
    }),
    "NOT CONVERGED"
  )
  expect_output(print(fit), "NOT CONVERGED")
  expect_identical(glance(fit)$status, "NOT CONVERGED")
})

test_that("bad input is an error in the user's terms", {
  expect_error(fit_farms(log(output) ~ lnd), "^frontier: .*lnd.*land", class = "bsfa_input_error")
  expect_error(fit_farms(distrbution = "exponential"), "^distrbution: .*distribution")
  expect_error(fit_farms(kind = "mundlak", draws = -1), "^draws: ")
  expect_error(fit_farms(log(output - 20) ~ land), "^frontier: .* of the data frame, ")
})

test_that("odd names and paths stay text", {
  farms <- read_farms()
  farms[["-農場 \"id\""]] <- paste0("=ज़मीन, ", farms$farm)
  out <- file.path(tempfile(), "a 'b' \"é\" [c]")
  quietly(bsfa(log(output) ~ log(land), farms, "ml-pooled", id = "-農場 \"id\"", out = out))
  expect_identical(efficiencies(quietly(bsfa_open(out))[["ml-pooled"]])$id, farms[["-農場 \"id\""]])
})

test_that("an interrupt leaves a run that goes on", {
  out <- tempfile()
  stop_once_sampling <- function(condition) if (grepl("% *, about|[1-9]\\d*% *$", conditionMessage(condition))) stop("interrupted")
  expect_error(withCallingHandlers(
    fit_farms(kind = "mundlak", draws = 1e6, warmup = 100, chains = 1, latent_thin = 500, out = out, progress = TRUE),
    message = stop_once_sampling
  ), "interrupted")
  draws <- nrow(read_draws(quietly(bsfa_open(out))$mundlak)) + 500
  go_on <- function(...) quietly(fit_farms(kind = "mundlak", draws = draws, warmup = 100, chains = 1, latent_thin = 500, ...))
  expect_gt(draws, 1000)
  expect_identical(go_on(out = out)$estimates, go_on()$estimates)
})

test_that("a missing program, or another version, is named", {
  old <- options(rbsfa.program = "no-such-program")
  on.exit(options(old))
  expect_error(bsfa_open("."), "install_bsfa")
  skip_on_os("windows")
  program <- tempfile()
  writeLines(c("#!/bin/sh", "echo '{\"event\": \"result\", \"interface\": 2, \"version\": \"9.0.0\"}'"), program)
  Sys.chmod(program)
  options(rbsfa.program = program)
  expect_error(bsfa_open("."), "is version 9.0.0")
})

test_that("the manual's code runs", {
  for (package in c("posterior", "loo", "modelsummary", "broom")) skip_if_not_installed(package)
  folder <- tempfile()
  dir.create(folder)
  file.copy(in_clone("configs", "data", "quickstart.csv"), file.path(folder, "farms.csv"))
  old <- setwd(folder)
  on.exit(setwd(old))
  for (page in c("docs/r.md", "README.md")) {
    text <- paste(readLines(in_clone(page), encoding = "UTF-8"), collapse = "\n")
    code <- regmatches(text, gregexpr("(?s)(?<=```r\n).*?(?=```)", text, perl = TRUE))[[1]]
    printed <- capture.output(suppressWarnings(source(exprs = parse(text = code), local = new.env(), print.eval = TRUE)))
    expect_match(printed, "beta\\[log\\(land\\)\\]", all = FALSE)
  }
})
