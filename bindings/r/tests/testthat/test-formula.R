test_that("a formula has the columns that R gives it", {
  farms <- read_farms()
  farms$region <- factor(c("west", "North \"é\"", "east")[farms$farm %% 3 + 1], c("west", "east", "North \"é\""))
  farms$soil <- c("clay", "sand")[farms$farm %% 2 + 1]
  farms$late <- farms$year > 2016
  farms$`land (ha)` <- farms$land
  formulas <- c(
    log(output) ~ (log(land) + log(fertiliser) + price)^2,
    log(output) ~ log(`land (ha)`) * region + soil + late,
    log(output) ~ region / log(land) + I(-log(fertiliser)^2 / 2L),
    log(output) ~ log(land) + as.factor(year)
  )
  for (formula in formulas) {
    fit <- quietly(fit_farms(formula, farms))
    design <- model.matrix(formula, farms)
    slopes <- coef(fit)[startsWith(names(coef(fit)), "beta[")]
    # The same span and the same base levels give the same coefficients, in some order.
    expect_equal(sort(unname(slopes)), sort(unname(lm.fit(design, fitted(fit))$coefficients)), tolerance = 1e-7)
  }
  expect_identical(formula_text(y ~ . - b, data.frame(y = 1, a = 1, b = 1)), "y ~ (a + b) - b")
})

test_that("what would mean another model is refused", {
  expect_error(fit_farms(log(output) ~ land^2), "write I\\(land\\^2\\)", class = "bsfa_input_error")
  expect_error(fit_farms(log(output) ~ I(land - mean(land))), "mean of all rows")
  expect_error(fit_farms(log(output) ~ land + offset(price)), "no offset")
  expect_error(fit_farms(log(output) ~ Land), "did you mean land")
  expect_error(fit_farms(log(output) ~ poly(land, 2)), "poly")
  expect_error(fit_farms(log(output) ~ log(land, 10)), "log")
})

test_that("update keeps the removal of a translog's term", {
  farms <- read_farms()
  whole <- quietly(bsfa(log(output) ~ translog(log(land), log(fertiliser), centre = TRUE), farms, "ml-pooled"))
  less <- quietly(update(whole, . ~ . - log(land):log(fertiliser)))
  expect_identical(setdiff(names(coef(whole)), names(coef(less))), "beta[log(land):log(fertiliser)]")
})

test_that("dates and labelled columns are kept", {
  skip_if_not_installed("haven")
  farms <- read_farms()
  plain <- quietly(fit_farms(log(output) ~ log(land) + lag(log(land)) + I(farm > 50), farms, "ml-pooled"))
  farms$year <- as.Date(paste0(farms$year, "-06-30"))
  farms$size <- haven::labelled(as.numeric(farms$farm > 50), c(small = 0, large = 1))
  farms$land <- haven::labelled(farms$land, c(unknown = -9), label = "Hectares")
  fit <- quietly(fit_farms(log(output) ~ log(land) + lag(log(land)) + factor(size), farms, "ml-pooled"))
  expect_equal(coef(fit)[["beta[factor(size)large]"]], coef(plain)[["beta[I(farm>50)]"]])
  expect_identical(efficiencies(fit)$time, farms$year[efficiencies(fit)$row])
})
