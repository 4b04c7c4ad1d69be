measures <- list(
  extreme_expectile, extreme_quantile, extreme_shortfall, function(...) extreme_lp_quantile(..., p = 1.5)
)

splices <- list(via_splice(), via_splice(drift = FALSE), via_splice(predictive = TRUE), via_splice(FALSE, TRUE))
every_splice <- unlist(lapply(splices, function(method) {
  lapply(measures, function(measure) function(...) measure(..., method = method))
}))

# E g(X) under the spliced law. The fit's scale is recovered from one of its quantiles.
spliced_mean <- function(x, k) {
  fit <- extreme_quantile(x, 1 - 0.1 * k / length(x), k, constant_splice(), interval = "none", dependence = "none")
  u <- largest(x, k + 1)
  above <- function(s) u + (fit$estimate - u) * expm1(fit$gamma * s) / (10^fit$gamma - 1)
  function(g, kink) {
    split <- if (kink > u) bisect(function(s) kink - above(s), 0, 100) else 1
    part <- function(from, to) integrate(function(s) g(above(s)) * exp(-s), from, to, rel.tol = 1e-11)$value
    (sum(g(x[x <= u])) + k * (part(0, split) + part(split, 300))) / length(x)
  }
}

test_that("with one index, each measure solves its own equation under one spliced law", {
  set.seed(5)
  for (x in list(dax, rbeta(400, 3, 2.5))) {
    law <- spliced_mean(x, 60)
    for (level in c(0.7, 0.95, 0.9999)) {
      estimate <- function(measure, ...) {
        measure(x, level, ..., k = 60, method = constant_splice(), interval = "none", dependence = "none")$estimate
      }
      for (p in c(1.2, 2, 2.5)) {
        q <- estimate(extreme_lp_quantile, p = p)
        odds <- law(function(y) pmax(y - q, 0)^(p - 1), q) / law(function(y) pmax(q - y, 0)^(p - 1), q)
        expect_close(odds, (1 - level) / level, 1e-7)
      }
      q <- estimate(extreme_quantile)
      expect_close(estimate(extreme_shortfall), q + law(function(y) pmax(y - q, 0), q) / (1 - level), 1e-8)
    }
  }
  expect_equal(extreme_quantile(dax, c(0.5, 0.8), 60, constant_splice())$estimate, lp_quantile(dax, c(0.5, 0.8), 1))
})

test_that("estimates and intervals follow rescalings and shifts", {
  for (measure in every_splice) {
    base <- limits_of(measure(dax, c(0.9, 0.9999)))
    expect_close(limits_of(measure(dax * 1e-9, c(0.9, 0.9999))), base * 1e-9, 1e-7)
    expect_close(limits_of(measure(dax * 1e12, c(0.9, 0.9999))), base * 1e12, 1e-7)
    expect_close(limits_of(measure(dax - 1000, c(0.9, 0.9999))) + 1000, base, 1e-7)
  }
})

test_that("estimates increase with the level, inside their intervals", {
  set.seed(6)
  for (gamma in c(-1, -0.3, 0, 0.4)) {
    for (measure in every_splice[1:8]) {
      risk <- measure(draw_gp(500, gamma), 1 - 10^-seq(0.4, 6, 0.4))
      expect_true(all(diff(risk$estimate) > 0))
      expect_true(all(risk$lower < risk$estimate & risk$estimate < risk$upper))
    }
  }
})

test_that("the Lp interval tends to the expectile's", {
  expect_close(limits_of(extreme_lp_quantile(dax, 0.999, 2 - 1e-6)), limits_of(extreme_expectile(dax, 0.999)), 0.01)
})

test_that("a low level is the reflected upper tail", {
  both <- extreme_expectile(dax, c(0.001, 0.999))
  expect_equal(limits_of(both[1, ]), -limits_of(extreme_expectile(-dax, 0.999))[c(1, 3, 2)])
  expect_equal(limits_of(both[2, ]), limits_of(extreme_expectile(dax, 0.999)))
})

test_that("the default draws no random numbers", {
  set.seed(7)
  state <- .Random.seed
  expect_identical(extreme_expectile(dax, 0.999), extreme_expectile(dax, 0.999))
  expect_identical(.Random.seed, state)
})

test_that("clusters widen the interval, and sorting does not", {
  width <- function(result) result$upper - result$lower
  independent <- extreme_expectile(dax, 0.999, dependence = "none")
  expect_gt(width(extreme_expectile(dax, 0.999)), 1.2 * width(independent))
  expect_output(print(extreme_expectile(dax, 0.999)), "cluster")
  expect_equal(limits_of(extreme_expectile(sort(dax), 0.999)), limits_of(independent))
})

test_that("a mean that may not exist is reported", {
  ideal <- function(gamma) (1:1500 / 1501)^-gamma
  risk <- extreme_expectile(ideal(0.95), 0.999)
  expect_equal(risk$upper, Inf)
  expect_match(risk$caution, "infinite")
  expect_refusal(extreme_expectile(ideal(1.6), 0.999), "undefined", "mean is infinite")
  expect_true(is.finite(extreme_quantile(ideal(1.6), 0.999)$upper))
})

test_that("via_sample() gives the sample's measures with intervals that cover", {
  own <- function(measure, ...) measure(1:100, 0.9, ..., method = via_sample())$estimate
  expect_equal(own(extreme_expectile), expectile(1:100, 0.9))
  expect_equal(own(extreme_lp_quantile, p = 1.5), lp_quantile(1:100, 0.9, 1.5))
  expect_equal(c(own(extreme_quantile), own(extreme_shortfall)), c(90, mean(91:100)))
  set.seed(8)
  samples <- matrix(rexp(1000 * 400), 1000)
  truths <- c(bisect(function(e) 0.8 * exp(-e) - 0.1 * (e - 1), 0, 9), log(10), log(10) + 1)
  for (i in 1:3) {
    risk <- measures[[i]](samples, 0.9, method = via_sample())
    expect_lt(abs(mean(risk$lower < truths[i] & truths[i] < risk$upper) - 0.95), 0.03)
  }
})
