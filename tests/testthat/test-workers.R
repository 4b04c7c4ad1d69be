skip_if_not_installed("future.apply")
skip_on_cran()

local_plan <- function(kind, frame = parent.frame()) {
  old <- future::plan(kind, workers = 2)
  withr::defer(future::plan(old), frame)
}

test_that("forked and socket workers can use threads after the parent has", {
  skip_on_os("windows")
  withr::local_options(expectail.threads = 2, expectail.worker_threads = 2, parallelly.fork.enable = TRUE)
  run <- function() backtest(eu[1:600, 1:2], 0.99, 500, k = c(40, 60))
  here <- run()
  for (kind in list(future::multicore, future::multisession)) {
    local({
      local_plan(kind)
      expect_identical(run(), here)
    })
  }
})

test_that("a lost worker gives an error, and R goes on", {
  skip_on_os("windows")
  withr::local_options(parallelly.fork.enable = TRUE)
  die_on_second <- function(task, parent) {
    if (task == 2 && Sys.getpid() != parent) tools::pskill(Sys.getpid(), tools::SIGKILL)
    task
  }
  environment(die_on_second) <- baseenv()
  for (kind in list(future::multicore, future::multisession)) {
    local({
      local_plan(kind)
      expect_refusal(suppressWarnings(run_tasks(1:2, die_on_second, Sys.getpid())), "worker", "no result")
    })
    expect_s3_class(backtest(dax[1:110], 0.99, 100), "expectail_backtest")
  }
})
