# The value of `code` in a new R process that has the installed package and the named values in `...`.
# `memory` caps its address space, in kilobytes.
in_new_process <- function(code, ..., memory = NULL) {
  file <- withr::local_tempfile()
  saveRDS(list(code = substitute(code), values = list(...), libraries = .libPaths()), file)
  script <- withr::local_tempfile()
  writeLines(c(
    "job <- readRDS(commandArgs(TRUE))", ".libPaths(job$libraries)", "library(expectail)",
    "saveRDS(eval(job$code, job$values), commandArgs(TRUE))"
  ), script)
  command <- paste(shQuote(c(file.path(R.home("bin"), "Rscript"), "--vanilla", script, file)), collapse = " ")
  withr::local_envvar(R_TESTS = "", OPENBLAS_NUM_THREADS = "1")
  status <- system(paste(if (!is.null(memory)) sprintf("ulimit -v %d &&", memory), command), timeout = 300)
  stopifnot("The new R process failed." = status == 0)
  readRDS(file)
}
