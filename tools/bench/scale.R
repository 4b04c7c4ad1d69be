# Time and memory at the usual size and at ten times it, at n = 1e8, and for a portfolio.

# The time of `job` and the most memory that it adds to the process, in MB. Only Linux reports the peak.
measure_job <- function(job) {
  force(job)
  megabytes <- function(field) {
    as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) / 1024
  }
  gc()
  known <- file.access("/proc/self/clear_refs", 2) == 0
  if (known) cat("5", file = "/proc/self/clear_refs")
  before <- if (known) megabytes("^VmRSS")
  once <- 1000 * system.time(suppressWarnings(job()), gcFirst = FALSE)[["elapsed"]]
  peak <- if (known) max(megabytes("^VmHWM") - before, 0) else NA
  c(ms = if (once > 500) once else time_ms(function() suppressWarnings(job())), mb = peak)
}

garch_losses <- function(n) {
  rtimeseries(n, "Gaussian", "GARCH", c(2e-6, 0.08, 0.9))
}

# Each job is its usual size, and a function from a size to the call that is timed.
scaled <- function(n, run, draw = function(n) stats::rt(n, 3)) {
  list(n = n, prepare = function(n) {
    x <- draw(n)
    function() run(x)
  })
}

index_data <- function(n) {
  data <- data.frame(a = stats::runif(n), b = stats::runif(n))
  data$y <- exp(data$a + data$b) + stats::rt(n, 4)
  data
}

growth_jobs <- list(
  "expectile()" = scaled(1e6, function(x) expectile(x, 0.99)),
  "ML path" = scaled(8784, function(x) tail_index(x, 10:700, interval = "none")),
  "Bias-reduced path" = scaled(8784, function(x) {
    extreme_expectile(x, 0.9999, 10:700, via_weissman(bias_reduce = TRUE), interval = "none")
  }),
  "Default estimate" = scaled(8784, function(x) extreme_expectile(x, 0.9999)),
  "Quantile from the L1.5 anchor" = scaled(8784, function(x) extreme_quantile(x, 0.9999, 200, via_weissman(1.5))),
  "HTailIndex(bias = TRUE)" = scaled(8784, function(x) HTailIndex(x, 200, bias = TRUE)),
  "extES()" = scaled(1500, function(x) extES(x, length(x) / 15, 0.9995)),
  "ARMA(1,1)-GARCH(1,1) fit" = scaled(1500, arma_garch, garch_losses),
  "GARCH(1,1) fit" = scaled(1500, function(x) arma_garch(x, c(0, 0), include_mean = FALSE), garch_losses),
  "Single-index regression" = scaled(2000, function(x) tail_regression(y ~ a + b, x, "single_index"), index_data),
  "Additive regression" = scaled(2e4, function(x) tail_regression(y ~ ., x, "additive"), additive_data),
  "Expectile regression" = scaled(1e5, function(x) expectile_regression(y ~ ., x, 0.9), regression_data),
  "Bootstrap" = scaled(1500, function(x) extreme_expectile(x, 0.9995, interval = "bootstrap")),
  "Study" = scaled(1500, function(n) simulation_study("student", n, replicates = 500), identity),
  "Backtest, by windows" = scaled(100, function(x) big_backtest(x, length(x) - 1500), function(n) {
    garch_losses(n + 1500)
  })
)

growth_table <- function() {
  do.call(rbind, Map(function(job, name) {
    found <- sapply(job$n * c(1, 10), function(n) measure_job(job$prepare(n)))
    ratio <- found["ms", 2] / found["ms", 1]
    data.frame(
      job = name, size = job$n, ms = found["ms", 1], mb = round(found["mb", 1], 1), ms_10x = found["ms", 2],
      mb_10x = round(found["mb", 2], 1), ratio = ratio, met = if (ratio <= 13) "yes" else "NO"
    )
  }, growth_jobs, names(growth_jobs)))
}

large_table <- function(n = 1e8) {
  x <- stats::rexp(n)
  found <- cbind(measure_job(function() expectile(x, 0.99)), measure_job(function() extreme_expectile(x, 1 - 1 / n)))
  data.frame(job = c("expectile()", "Default estimate"), ms = found["ms", ], copies = found["mb", ] / (8 * n / 2^20))
}

portfolio_table <- function() {
  losses <- replicate(500, garch_losses(2000))
  as.data.frame(t(measure_job(function() backtest(losses, 0.995, 1000, filter = list(arma = c(0, 0))))))
}
