test_that("a panic in the core becomes a classed error, with its text intact", {
  expect_refusal(call_core(rs_expectile, x = numeric(), level = 0.5), "internal", "out of bounds")
  expect_refusal(call_core(rs_tail_index, index = list(index = "95% data {x}")), "internal", "95% data \\{x\\}")
})

test_that("a panic in one series or at one k costs only its rows", {
  job <- new_job(rivers, list2env(list(method = via_splice())), named_measure("quantile"))
  rows <- function(series, k) {
    job[c("series", "k")] <- list(lapply(series, new_record), k)
    job_rows(rs_measure, job, read_levels(0.999))
  }
  # The checks of a call keep k below n, which the core relies on.
  found <- rows(list(short = rivers[1:50], whole = rivers), c(20L, 60L))
  expect_identical(found$status == status_text("Internal"), c(FALSE, TRUE, FALSE, FALSE))
  expect_identical(limits_of(found[3:4, ]), limits_of(extreme_quantile(rivers, 0.999, c(20, 60), interval = "none")))
  expect_warning(check_defined(found), "1 of 4 rows.*internal error", class = "expectail_warning_undefined")
  expect_refusal(check_defined(found[2, ]), "internal", "fault in expectail")
})

test_that("results are the same on any number of threads, and after a fork", {
  job <- function(...) extreme_expectile(eu, 1 - 10^-(2:6))
  single <- withr::with_options(list(expectail.threads = 1), job())
  withr::local_options(expectail.threads = 2)
  expect_identical(job(), single)
  skip_on_os("windows")
  expect_identical(parallel::mclapply(1:2, job, mc.cores = 2), list(single, single))
})

test_that("an interrupt stops long work and leaves R usable", {
  skip_on_os("windows")
  skip_on_cran()
  set.seed(9)
  long <- matrix(rexp(4e5), ncol = 2)
  fit <- arma_garch(dax)
  # Each would run for minutes or more.
  jobs <- alist(
    tail_index(long, 2:199999),
    extES(long[, 1], 1000, 0.9999, n.bootstrap = 1e7),
    simulation_study("garch", 1e5, truth = 3, replicates = 1e6),
    extreme_expectile(long, 0.999, interval = "bootstrap", replicates = 1e6),
    predict(fit, level = 0.99, interval = "bootstrap", replicates = 1e6),
    backtest(long, 0.99, 1000, filter = list(arma = c(1, 1)))
  )
  interrupted <- function(job) {
    system(sprintf("(sleep 0.5; kill -INT %d)", Sys.getpid()), wait = FALSE)
    tryCatch(eval(job), interrupt = function(it) "stopped")
  }
  for (threads in 1:2) {
    withr::local_options(expectail.threads = threads)
    for (job in jobs) {
      expect_equal(interrupted(job), "stopped")
      expect_equal(expectile(1:3, 0.5), 2)
    }
  }
})

test_that("a time limit stays an error that try() catches", {
  skip_on_cran()
  found <- in_new_process(lapply(1:2, function(threads) {
    options(expectail.threads = threads)
    setTimeLimit(elapsed = 0.5)
    # It would run for many minutes.
    caught <- try(extreme_expectile(rivers, 0.999, interval = "bootstrap", replicates = 5e6), silent = TRUE)
    setTimeLimit()
    list(message = conditionMessage(attr(caught, "condition")), after = expectile(1:3, 0.5))
  }))
  for (outcome in found) {
    expect_match(outcome$message, "time limit")
    expect_equal(outcome$after, 2)
  }
})

test_that("an allocation that R refuses is an error, and the core's memory is freed", {
  skip_on_cran()
  skip_if_not(file.exists("/proc/self/statm"))
  found <- in_new_process({
    megabytes <- function() scan("/proc/self/statm", quiet = TRUE)[2] * 4096 / 2^20
    fail <- function() tryCatch(rtimeseries(1e7, "Pareto", "IID", c(1, 3)), error = conditionMessage)
    mem.maxVSize(70)
    message <- fail()
    before <- megabytes()
    replicate(3, fail())
    list(message = message, growth = megabytes() - before, after = expectile(1:3, 0.5))
  })
  expect_match(found$message, "vector memory")
  # Each simulated series takes 76.
  expect_lt(found$growth, 30)
  expect_equal(found$after, 2)
})

test_that("a bootstrap of several series is the same on any number of threads", {
  job <- function(threads) {
    withr::local_options(expectail.threads = threads)
    set.seed(2)
    extreme_expectile(eu[, 1:2], 0.999, method = via_gp(), interval = "bootstrap", replicates = 600)
  }
  expect_identical(job(5), job(1))
})
