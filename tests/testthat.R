library(testthat)
library(expectail)

test_check("expectail")
