# Evenly spaced quantiles of a Pareto law, in increasing order.
ideal_pareto <- function(n, gamma) (n:1 / (n + 1))^-gamma

autoregress <- function(noise, coefficient) as.vector(stats::filter(noise, coefficient, "recursive"))

samples <- withr::with_seed(1, list(
  heavy = draw_gp(1000, 0.4), light = rnorm(800), short = rbeta(600, 3, 2.5), small = draw_gp(40, 0.2),
  rounded = round(4 * draw_gp(1000, 0.2)), near_one = sample(ideal_pareto(500, 0.95)),
  past_one = sample(ideal_pareto(500, 1.3)), clustered = autoregress(rt(2000, 2.5), 0.85),
  clustered_light = autoregress(rnorm(2000), 0.9), dax = dax
))

# The measure of power `p`, or the shortfall if that is NA.
spliced <- function(x, p, level, ...) {
  if (is.na(p)) {
    return(extreme_shortfall(x, level, method = constant_splice(), ...))
  }
  extreme_lp_quantile(x, level, p, method = constant_splice(), ...)
}

powers <- c(quantile = 1, expectile = 2, shortfall = NA, lp = 1.5)

# A level in the body, one near the automatic threshold, and one beyond the data.
three_levels <- c(0.6, 0.9, 0.9995)

# The core tabulates the posterior on few nodes, so its error is larger when few exceedances count.
expect_reference_estimates <- function(x, tolerance, k = NULL, ps = powers) {
  for (p in ps) {
    risk <- spliced(x, p, three_levels, k = k, interval = "none")
    law <- reference_splice_fit(x, if (is.null(k)) reference_splice_k(x) else k, p, risk$inflation[1])
    testthat::expect_lt(abs(risk$gamma[1] - law$gamma), tolerance / 2)
    expect_close(risk$estimate, vapply(three_levels, reference_splice_measure, 0, law = law, p = p), tolerance)
  }
}

# Each limit has the right posterior probability below it. A quantile's posterior has atoms at the data.
expect_reference_limits <- function(x, k = NULL, ps = powers[1:3], tolerances = c("0.95" = 0.006, "0.6" = 0.02)) {
  fit <- spliced(x, 1, 0.99, k = k, interval = "none")
  laws <- withr::with_seed(2, reference_splice_posterior(x, fit$k, fit$inflation))
  gap <- function(limit, level, estimate, target, p) {
    below <- function(point) reference_splice_below(laws, p, level, point, estimate)
    if (limit == Inf) {
      return(mean(laws$gamma < reference_splice_ceiling(p)) - target)
    }
    if (p %in% 1) max(below(limit - 1e-9) - target, target - below(limit + 1e-9)) else abs(below(limit) - target)
  }
  for (conf_level in names(tolerances)) {
    targets <- rep(reference_splice_levels(as.numeric(conf_level)), each = 3)
    for (p in ps) {
      risk <- spliced(x, p, three_levels, k = k, conf_level = as.numeric(conf_level))
      gaps <- mapply(gap, c(risk$lower, risk$upper), risk$level, risk$estimate, targets, p)
      testthat::expect_lt(max(gaps), tolerances[[conf_level]], label = sprintf("The gap for p = %s", p))
    }
  }
}

# The limits agree to a share of the interval's width.
expect_reference_bootstrap <- function(x, k, p, tolerance) {
  withr::local_seed(3)
  risk <- spliced(
    x, p, 0.999,
    k = k, interval = "bootstrap", conf_level = 0.6, dependence = "none", replicates = 4000
  )
  expected <- reference_splice_bootstrap(x, k, p, 0.999, 0.6, 1500)
  testthat::expect_lt(max(abs(limits_of(risk) - expected)) / (expected[3] - expected[2]), tolerance)
}

cautioned <- function(text, x, p = 1, level = 0.9, ...) {
  grepl(text, spliced(x, p, level, ...)$caution, fixed = TRUE)
}

automatic_k <- function(x) {
  spliced(x, 1, 0.99, interval = "none")$k
}

test_that("the automatic k is the smaller of 8.5 n^0.38 and n/4", {
  xs <- lapply(c(12, 41, 43, 200, 280, 310, 1000, 5000, 1e5), ideal_pareto, gamma = 0.3)
  expect_equal(vapply(xs, automatic_k, 0), vapply(xs, reference_splice_k, 0))
  expect_equal(vapply(xs, automatic_k, 0), c(3, 10, 11, 50, 70, 75, 117, 216, 675))
})

test_that("ties move the automatic k to an edge of their group", {
  # The ranks after `above`, up to `through`, are tied. Without ties k is 117.
  groups <- rbind(
    nearer_top = c(above = 110, through = 140, k = 110), nearer_bottom = c(90, 125, 125),
    midway = c(107, 127, 107), past_midway = c(106, 127, 127), starts_at_threshold = c(117, 130, 117),
    three_above = c(3, 400, 3), two_above = c(2, 400, 400), two_above_most = c(2, 900, 900), to_the_end = c(5, 1000, 5)
  )
  for (name in rownames(groups)) {
    group <- groups[name, ]
    x <- rev(ideal_pareto(1000, 0.3))
    x[(group["above"] + 1):group["through"]] <- x[group["through"]]
    expect_equal(c(automatic_k(x), reference_splice_k(x)), rep(group[["k"]], 2), label = name)
  }
})

test_that("estimates match the reference on heavy, light and short tails", {
  for (x in samples[c("heavy", "light", "short")]) {
    expect_reference_estimates(x, 0.001)
  }
  expect_reference_estimates(samples$heavy, 0.004, k = 30)
})

test_that("estimates match the reference when the threshold is tied", {
  expect_reference_estimates(samples$rounded, 0.001)
  expect_reference_estimates(samples$rounded, 0.002, k = 100)
})

test_that("a clustered heavy tail leans on the prior, and a light one does not", {
  for (x in samples[c("clustered", "clustered_light", "dax")]) {
    expect_gt(spliced(x, 1, 0.99)$inflation, 2)
  }
  expect_reference_estimates(samples$clustered, 0.012)
  expect_reference_estimates(samples$clustered_light, 0.002)
  expect_reference_estimates(samples$dax, 0.005)
  # The index is between 0 and 0.1 here, so the fit leans part of the way.
  expect_reference_estimates(eu[, 4], 0.003, k = 300)
})

test_that("with an index near 1 the fit moves to where the measure is finite", {
  expect_reference_estimates(samples$near_one, 0.001)
  expect_reference_estimates(samples$past_one, 0.001)
  expect_reference_estimates(samples$near_one, 0.001, k = 200, ps = c(2, NA))
  expect_gt(spliced(samples$past_one, 1, 0.99)$gamma, 1)
  expect_lt(spliced(samples$past_one, 2, 0.99)$gamma, 1)
})

test_that("posterior limits match the reference on independent data", {
  for (x in samples[c("heavy", "light", "short", "rounded", "near_one")]) {
    expect_reference_limits(x)
  }
})

test_that("posterior limits match the reference on clustered data", {
  expect_reference_limits(samples$clustered)
  expect_reference_limits(samples$dax)
})

test_that("the shape and the mass rest on at least four exceedances", {
  fit <- spliced(samples$clustered, 1, 0.99, k = 8)
  expect_lt(fit$k / (2 * sqrt(fit$inflation) - 1), 3.5)
  expect_reference_limits(samples$clustered, k = 8, tolerances = c("0.6" = 0.02))
})

test_that("posterior limits of an Lp-quantile match the reference", {
  expect_reference_limits(samples$heavy, ps = 1.5, tolerances = c("0.95" = 0.006))
  expect_reference_limits(samples$clustered_light, ps = 1.5, tolerances = c("0.6" = 0.02))
})

test_that("bootstrap limits are rescaled for bias under a heavy tail", {
  expect_reference_bootstrap(samples$near_one, 30, 1, 0.15)
  expect_reference_bootstrap(samples$heavy[1:200], 20, 2, 0.15)
})

test_that("bootstrap limits are shifted for bias under light and short tails", {
  expect_reference_bootstrap(samples$light[1:200], 20, 2, 0.08)
  expect_reference_bootstrap(samples$short[1:200], 20, NA, 0.08)
})

test_that("a measure may be infinite once that has a posterior probability of 1%", {
  for (gamma in c(0.74, 0.78)) {
    x <- ideal_pareto(500, gamma)
    share <- mean(withr::with_seed(2, reference_splice_posterior(x, 90))$gamma >= 1)
    expect_lt(abs(share - 0.01), 0.005)
    expect_equal(cautioned("may be infinite", x, 2), share > 0.01)
    expect_equal(share > 0.01, gamma > 0.75)
    expect_false(cautioned("may be infinite", x, 1))
  }
})

test_that("exceedances are few below 15, after allowing for clusters", {
  expect_true(cautioned("few exceedances", samples$heavy, k = 14))
  expect_false(cautioned("few exceedances", samples$heavy, k = 15))
  path <- spliced(samples$clustered, 1, 0.99, k = seq(40, 160, 10))
  expect_equal(grepl("few exceedances", path$caution), path$k / path$inflation < 15)
  expect_setequal(path$k / path$inflation < 15, c(TRUE, FALSE))
})

test_that("the reach of the data grows with the exceedances that count", {
  # The caution begins at the level whose tail probability is exp(-reach) times the mass.
  expect_reach <- function(x, k, reach) {
    levels <- 1 - k / length(x) * exp(-reach * c(0.999, 1.001))
    expect_equal(cautioned("beyond the data's reach", x, level = levels, k = k), c(FALSE, TRUE))
  }
  expect_reach(samples$heavy, 16, 5)
  expect_reach(samples$heavy, 49, 7)
  expect_reach(samples$heavy, 200, log(200 / 0.01))
  inflation <- spliced(samples$clustered, 1, 0.99, k = 200)$inflation
  expect_reach(samples$clustered, 200, sqrt(200 / (2 * sqrt(inflation) - 1)))
})

test_that("capped, outlying and sorted data are pointed out", {
  x <- samples$heavy
  capped <- function(ties, k) cautioned("capped", pmin(x, largest(x, ties)), k = k)
  expect_equal(c(capped(2, 30), capped(3, 30), capped(2, 100), capped(3, 100)), c(FALSE, TRUE, FALSE, TRUE))
  expect_false(cautioned("capped", rep(x, 3), k = 57))
  outlying <- function(ratio, k) {
    u <- largest(x, k + 1)
    cautioned("outlier", replace(x, which.max(x), u + ratio * (largest(x, 2) - u)), k = k)
  }
  expect_equal(c(outlying(99.9, 50), outlying(100.1, 50)), c(FALSE, TRUE))
  expect_equal(c(outlying(200, 4), outlying(200, 5)), c(FALSE, TRUE))
  expect_equal(c(cautioned("sorted", x), cautioned("sorted", sort(x))), c(FALSE, TRUE))
})

test_that("the recorded values are reproduced", {
  recorded <- read.csv(test_path("fixtures", "splice-constant-values.csv"), colClasses = c(caution = "character"))
  data <- c(samples, list(garch = arma_garch(dax, arma = c(1, 0))))
  for (rows in split(recorded, recorded$call)) {
    call <- str2lang(rows$call[1])
    call$method <- constant_splice()
    if (identical(call[[1]], quote(predict))) call$fit_error <- FALSE
    risk <- withr::with_seed(4, eval(call, data))
    expect_identical(risk$k, rows$k, label = rows$call[1])
    expect_identical(risk$caution, rows$caution, label = rows$call[1])
    columns <- c("estimate", "lower", "upper", "gamma", "inflation")
    ours <- unlist(risk[columns])
    theirs <- unlist(rows[columns])
    expect_lte(max(ifelse(ours == theirs, 0, abs(ours / theirs - 1))), 1e-8, label = rows$call[1])
  }
})
