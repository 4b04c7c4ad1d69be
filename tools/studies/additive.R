# The error and the coverage of the additive regression, beside a linear one with a log link and beside no covariates.
# The designs marked "other" had no part in choosing the model or its constants.
source("tools/studies/common.R")
set.seed(1)
replicates <- replicate_count(100)

# A design draws `covariates`, and gives the response that each row exceeds with a probability.
design <- function(n, covariates, exceeded, level = 0.999, cyclic = NULL, cases = function(data) covariates(100)) {
  list(n = n, covariates = covariates, exceeded = exceeded, level = level, cyclic = cyclic, cases = cases)
}
uniform <- function(count) function(n) data.frame(matrix(stats::runif(count * n, -1, 1), n))
student <- function(prob, df) stats::qt(prob, df, lower.tail = FALSE)
gev <- function(prob, shape) ((-log1p(-prob))^-shape - 1) / shape

# Those of Gnecco, Terefe and Engelke (2024).
forest <- function(scale, df = function(x) 6 + 3 * tanh(-2 * x$X1), n = 5000) {
  design(n, uniform(10), function(x, prob) scale(x) * student(prob, df(x)), 0.9995)
}

# The sizes of 500 sites run from 1 to about 300. A site's maxima are its own level times those of one law.
region <- function(cases) {
  levels <- exp(0.3 * stats::qnorm(stats::ppoints(500)))[sample(500)]
  shares <- exp(1.2 * stats::qnorm(stats::ppoints(500)))
  sites <- function(n) data.frame(site = as.character(sample(500, n, TRUE, shares)))
  design(6000, sites, function(x, prob) levels[as.integer(x$site)] * (30 + 9 * gev(prob, 0.1)), 0.99, cases = cases)
}

policies <- function(n) {
  data.frame(age = stats::runif(n, 18, 80), value = stats::rlnorm(n, 10, 0.7), area = sample(letters[1:6], n, TRUE))
}

designs <- list(
  step = forest(function(x) 1 + (x$X1 > 0), function(x) 4, 2000),
  tanh = forest(function(x) (2 + tanh(2 * x$X1)) * (1 + x$X2 / 2)),
  quadratic = forest(function(x) 4 - x$X1^2 - 2 * x$X2^2),
  bell = forest(function(x) 1 + exp(-2 * (x$X1^2 + x$X2^2 - 1.5 * x$X1 * x$X2) / 0.4375) / sqrt(0.4375)),
  "no signal" = design(2000, uniform(8), function(x, prob) stats::qlnorm(prob, lower.tail = FALSE)),
  "other: linear" = design(2000, uniform(4), function(x, prob) 2 * x$X1 + exp(x$X2 / 2) * student(prob, 5)),
  "other: waves, short tail" = design(3000, uniform(3), function(x, prob) {
    sin(6 * x$X1) + (2 + cos(3 * x$X2)) * stats::qbeta(prob, 2, 4, lower.tail = FALSE)
  }),
  "Pareto index" = design(5000, uniform(3), function(x, prob) prob^-(0.3 + 0.15 * x$X1)),
  "other: log-normal claims" = design(5000, policies, function(x, prob) {
    stats::qlnorm(prob, 0.4 * log(x$value) + ((x$age - 50) / 40)^2 + 0.3 * (x$area < "c"), 1, lower.tail = FALSE)
  }),
  "other: 85% zeros" = design(10000, policies, function(x, prob) {
    chance <- stats::plogis(-1.9 - (x$age - 50) / 30 + 0.4 * (x$area < "c"))
    (x$value / 2e4)^0.3 * stats::qlnorm(pmin(prob / chance, 1), 7, 0.9, lower.tail = FALSE)
  }),
  "other: seasonal rain" = design(7300, function(n) data.frame(day = sample(365, n, TRUE)), function(x, prob) {
    angle <- 2 * pi * x$day / 365
    wet <- 0.4 + 0.2 * cos(angle)
    exp(0.6 * sin(angle)) * stats::qgamma(pmin(prob / wet, 1), 0.7, lower.tail = FALSE)
  }, cyclic = c(day = 365)),
  "other: factor by number" = design(3000, function(n) cbind(uniform(2)(n), kind = sample(c("a", "b", "c"), n, TRUE)),
    function(x, prob) exp(x$X1 * ifelse(x$kind == "a", 0.6, -0.2)) * (2 + student(prob, 6))
  ),
  "500 sites" = region(function(data) data.frame(site = sample(unique(data$site), 100))),
  "other: 60 sites, a trend" = design(1500,
    function(n) data.frame(site = as.character(sample(60, n, TRUE)), year = sample(50, n, TRUE)),
    function(x, prob) (2 + sin(as.integer(x$site))) * (1 + x$year / 200) * (10 + 2 * gev(prob, -0.1)), 0.99
  ),
  "other: Weibull shape" = design(4000, uniform(5), function(x, prob) (2 + x$X1) * (-log(prob))^(0.9 + 0.3 * x$X2)),
  "other: a jump, related covariates" = design(3000, function(n) uniform(4)(n) + stats::rnorm(n, 0, 0.6),
    function(x, prob) 2 * (x$X1 > 0) + (1 + abs(x$X2)) * student(prob, 4)
  ),
  "other: trend, 30 years on" = design(70, function(n) data.frame(year = 1950 + seq_len(n)),
    function(x, prob) 100 + 0.4 * (x$year - 1950) + 12 * gev(prob, 0.1), 0.99,
    cases = function(data) data.frame(year = 2050)
  )
)

# The expectile of each row, from its quantiles on a grid of log-odds.
true_expectile <- function(design, cases) {
  probs <- stats::plogis(seq(-25, 12, 0.05))
  weights <- probs * (1 - probs)
  rows <- cases[rep(seq_len(nrow(cases)), length(probs)), , drop = FALSE]
  values <- matrix(design$exceeded(rows, rep(probs, each = nrow(cases))), nrow(cases))
  apply(values, 1, function(y) {
    stats::uniroot(function(at) sum(weights * abs(design$level - (y < at)) * (y - at)), range(y), tol = 1e-7)$root
  })
}

# Errors are relative to the truth's distance from the median, and cut at 1. A sample that fails has that error, and
# misses.
one_sample <- function(design) {
  data <- design$covariates(design$n)
  data$y <- design$exceeded(data, stats::runif(design$n))
  cases <- design$cases(data)
  truth <- design$exceeded(cases, 1 - design$level)
  tried <- function(code) tryCatch(suppressWarnings(code), expectail_error = function(error) NULL)
  error <- function(result) {
    estimate <- if (is.null(result)) NA else result$estimate
    errors <- abs(estimate - truth) / (truth - design$exceeded(cases, 0.5))
    mean(pmin(errors, 1, na.rm = TRUE))
  }
  covers <- function(result, truth) if (is.null(result)) 0 else coverage_of(result, truth)
  fit <- tried(tail_regression(y ~ ., data, "additive", cyclic = design$cyclic))
  found <- if (!is.null(fit)) tried(predict(fit, cases, design$level, "quantile"))
  few <- utils::head(cases, 10)
  # A linear model cannot fit a site of one row.
  linear <- if (length(unique(data[["site"]])) < 100) {
    tried(predict(tail_regression(y ~ ., data, scale_link = "log"), cases, design$level, "quantile"))
  }
  c(
    error = error(found), linear = error(linear), none = error(tried(extreme_quantile(data$y, design$level))),
    coverage = covers(found, truth), linear_coverage = covers(linear, truth),
    expectile = covers(if (!is.null(fit)) tried(predict(fit, few, design$level)), true_expectile(design, few)),
    width = stats::median((found$upper - found$lower) / (truth - design$exceeded(cases, 0.5))),
    cautioned = 100 * mean(!found$caution %in% c("", NA, "outside the fitted range"))
  )
}

rows <- lapply(designs, function(design) rowMeans(replicate(replicates, one_sample(design))))
show_table("Mean error of the quantile, coverage of 95% intervals, and their width", do.call(rbind, rows), digits = 2)
