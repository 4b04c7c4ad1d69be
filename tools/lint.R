# Lints the package, its tests and its tools. The installed package must be current.
library(expectail)
library(testthat)

# Functions that one file defines for others must be visible, or their uses count as undefined.
shared <- attach(NULL, name = "helpers")
helpers <- c(Sys.glob("tests/testthat/helper-*.R"), "tools/bench/timing.R", Sys.glob("tools/studies/common*.R"))
for (file in helpers) sys.source(file, shared)

lints <- c(lintr::lint_package(), lintr::lint_dir("tools"))
for (found in lints) print(found)
quit(status = as.integer(length(lints) > 0))
