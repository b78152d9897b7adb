library(testthat)
library(rbsfa)

test_check("rbsfa")
