# How often the intervals of conditional_tail() cover. Every model is right, and every truth is computed from it.
source("tools/studies/common.R")
set.seed(1)
replicates <- replicate_count(500)

# A law of noise is its survival function and the inverse of that.
student <- function(df) list(survival = function(z) stats::pt(-z, df), at = function(prob) -stats::qt(prob, df))
log_normal <- list(
  survival = function(z) stats::plnorm(z, 0, 0.6, FALSE), at = function(prob) stats::qlnorm(prob, 0, 0.6, FALSE)
)
exponential <- list(survival = function(z) stats::pexp(z, lower.tail = FALSE), at = function(prob) -log(prob))
gev <- function(shape) {
  list(
    survival = function(z) -expm1(-pmax(1 + shape * z, 0)^(-1 / shape)),
    at = function(prob) ((-log1p(-prob))^-shape - 1) / shape
  )
}
draw <- function(noise, n) noise$at(stats::runif(n))
solved <- function(chance, prob) stats::uniroot(function(y) chance(y) - prob, c(0, 1e4), tol = 1e-8)$root

# Each design draws a sample, and gives a `result` with its `truth`.
linear_design <- function(noise, question, model = "linear") {
  function() {
    data <- data.frame(x = stats::runif(1000), z = stats::runif(1000))
    data$y <- pmax(1 + 2 * data$x + (1 + data$x) * draw(noise, 1000), if (model == "censored") 1 else -Inf)
    fit <- tail_regression(y ~ x + z, data, model, censor_at = if (model == "censored") 1)
    tail <- conditional_tail(fit, data.frame(x = 0.8, z = 0.5))
    loss <- 2.6 + 1.8 * noise$at(0.002)
    if (question == "probability") {
      return(list(result = tail_probability(tail, loss), truth = 0.002))
    }
    premium <- stats::integrate(function(y) noise$survival((y - 2.6) / 1.8), loss, 2 * loss)$value
    list(result = layer_premium(tail, loss, loss), truth = premium)
  }
}

garch_design <- function(horizon) {
  # The losses of `paths` series over some `steps`, from a first `variance`, and the variance that follows them.
  run <- function(paths, steps, variance) {
    losses <- matrix(draw(student(5), paths * steps) * sqrt(3 / 5), paths)
    for (step in seq_len(steps)) {
      losses[, step] <- sqrt(variance) * losses[, step]
      variance <- 0.05 + 0.08 * losses[, step]^2 + 0.87 * variance
    }
    list(losses = losses, variance = variance)
  }
  function() {
    past <- run(1, 1700, 1)
    totals <- if (horizon > 1) rowSums(run(40000, horizon, past$variance)$losses)
    loss <- if (horizon > 1) stats::quantile(totals, 0.99) else sqrt(3 / 5 * past$variance) * student(5)$at(0.01)
    tail <- conditional_tail(arma_garch(past$losses[-(1:200)], c(0, 0)), horizon = horizon)
    list(result = tail_probability(tail, loss), truth = 0.01)
  }
}

seasonal_design <- function(noise) {
  location <- function(day) 10 + 3 * sinpi(2 * day / 365)
  scale <- function(day) exp(0.5 * cospi(2 * day / 365))
  truth <- solved(function(y) sum(noise$survival((y - location(1:365)) / scale(1:365))), 1 / 100)
  function() {
    data <- data.frame(day = rep(1:365, 20))
    data$y <- location(data$day) + scale(data$day) * draw(noise, nrow(data))
    fit <- tail_regression(y ~ sinpi(2 * day / 365) + cospi(2 * day / 365), data, scale_link = "log")
    year <- conditional_tail(fit, data.frame(day = 1:365), combine = "mixture")
    list(result = return_level(year, 100, per_year = 365), truth = truth)
  }
}

life_design <- function(noise, scale_link = "identity") {
  location <- function(year) 100 + 0.4 * (year - 1950)
  truth <- solved(function(y) 1 - prod(1 - noise$survival((y - location(2021:2050)) / 12)), 0.05)
  function() {
    data <- data.frame(year = 1951:2020)
    data$y <- location(data$year) + 12 * draw(noise, 70)
    fit <- tail_regression(y ~ year, data, scale_link = scale_link)
    life <- conditional_tail(fit, data.frame(year = 2021:2050), combine = "maximum")
    list(result = extreme_quantile(life, 0.95), truth = truth)
  }
}

book_design <- function(noise) {
  book <- data.frame(value = seq(1, 5, length.out = 100))
  counts <- stats::rpois(2e5, 50)
  claims <- sample(book$value, sum(counts), TRUE) * draw(noise, sum(counts))
  truth <- stats::quantile(rowsum(claims, rep(seq_along(counts), counts)), 0.995)
  function() {
    data <- data.frame(value = stats::runif(2000, 1, 5))
    data$y <- data$value * draw(noise, 2000)
    tail <- conditional_tail(tail_regression(y ~ value, data), book, combine = "mixture")
    list(result = annual_risk(tail, 0.995, per_year = 50), truth = truth)
  }
}

designs <- list(
  "Probability, linear, Student 4" = linear_design(student(4), "probability"),
  "Probability, linear, exponential" = linear_design(exponential, "probability"),
  "Probability, single index" = linear_design(student(4), "probability", "single_index"),
  "Probability, censored" = linear_design(student(4), "probability", "censored"),
  "Layer, linear, Student 4" = linear_design(student(4), "layer"),
  "Probability, GARCH, one day" = garch_design(1), "Probability, GARCH, ten days" = garch_design(10),
  "Seasonal 100-year level, exponential" = seasonal_design(exponential),
  "Seasonal 100-year level, log-normal" = seasonal_design(log_normal),
  "Seasonal 100-year level, Student 6" = seasonal_design(student(6)),
  "Design level, GEV -0.2" = life_design(gev(-0.2)), "Design level, Gumbel" = life_design(gev(1e-6)),
  "Design level, GEV 0.2" = life_design(gev(0.2)), "Design level, GEV 0.2, log link" = life_design(gev(0.2), "log"),
  "Design level, GEV 0.3" = life_design(gev(0.3)), "Design level, GEV 0.3, log link" = life_design(gev(0.3), "log"),
  "Year's total of a book" = book_design(log_normal)
)

# A sample that fails is a miss.
rows <- lapply(designs, function(design) {
  found <- vapply(seq_len(replicates), function(replicate) {
    one <- tryCatch(suppressWarnings(design()), expectail_error = function(error) NULL)
    if (is.null(one)) c(0, NA, NA, NA) else c(coverage_of(one$result, one$truth), unlist(one$result[6:8]) / one$truth)
  }, numeric(4))
  ratios <- apply(found[-1, ], 1, stats::median, na.rm = TRUE)
  c(coverage = mean(found[1, ]), `names<-`(ratios, c("estimate", "lower", "upper")), failed = sum(is.na(found[2, ])))
})
show_table("Coverage of 95% intervals, and medians as ratios to the truth", do.call(rbind, rows))
