test_that("a data frame gives the program's numbers exactly", {
  # R's own reader can differ from the nearest double in the last bit, so the file is written with all that R read.
  farms <- read_farms()
  file <- tempfile(fileext = ".csv")
  write.csv(lapply(farms, sprintf, fmt = "%.17g"), file, row.names = FALSE, quote = FALSE)
  folder <- tempfile()
  processx::run(find_program(), c("run", in_clone("configs", "quickstart.toml"), "--out", folder, "--set", paste0("data.file=", file)))
  for (model in execute(find_program(), c("summary", folder))$models) {
    want <- bsfa_open(folder)[[model$name]]
    keys <- model$config[intersect(names(model$config), c("kind", "endogenous", "transform", "uncorrelated"))]
    got <- do.call(fit_farms, c(list(data = farms, name = want$name, instruments = ~ log(price)), keys))
    expect_identical(got$estimates, want$estimates)
    expect_identical(efficiencies(got)$efficiency, efficiencies(want)$efficiency)
    expect_equal(unname(coef(got)), read.csv(file.path(folder, want$name, "estimates.csv"))$estimate, tolerance = 1e-14)
  }
})
