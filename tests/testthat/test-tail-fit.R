losses <- qlnorm(ppoints(1500))[order(sin(1:1500 * 1e3))]
fit <- fit_tail(losses)
mean_law <- via_splice(predictive = TRUE)

test_that("every measure takes a fit in place of the data, with its settings", {
  expect_equal(limits_of(extreme_expectile(fit, 0.999)), limits_of(extreme_expectile(losses, 0.999)))
  own <- fit_tail(losses, 80, via_gp(), "none")
  measures <- list(
    function(...) extreme_quantile(..., level = 0.999), function(...) extreme_shortfall(..., level = 0.999),
    function(...) tail_probability(..., loss = 30), function(...) layer_premium(..., retention = 20),
    function(...) return_level(..., period = 10, per_year = 100)
  )
  for (measure in measures) {
    expect_equal(measure(own)$estimate, measure(losses, k = 80, method = via_gp(), dependence = "none")$estimate)
    expect_equal(measure(own, method = via_splice())$k, fit$k)
  }
  expect_equal(return_level(fit_tail(Nile), 100)$estimate, return_level(Nile, 100)$estimate)
})

test_that("the draws give the posterior by their documented formula", {
  draws <- as.matrix(fit, 5000)
  beyond <- apply(draws, 1, function(law) {
    pieces <- matrix(law[-1], 4)
    piece <- pieces[, max(which(pieces[1, ] <= 40))]
    piece[4] * max(1 + piece[3] * (40 - piece[1]) / piece[2], 0)^(-1 / piece[3])
  })
  expect_close(quantile(beyond, c(0.5, 0.025, 0.975), names = FALSE), limits_of(tail_probability(fit, 40)), 0.08)
  expect_close(mean(beyond), tail_probability(fit, 40, method = mean_law)$estimate, 0.03)
  expect_refusal(as.matrix(fit_tail(losses, method = via_gp())), "argument", "no posterior")
})

test_that("simulated losses and the density follow the predictive law", {
  expected <- tail_probability(fit, c(0.5, 5, 20), method = mean_law)$estimate
  simulated <- as.matrix(simulate(fit, 2000, seed = 1, n = 500))
  expect_close(vapply(c(0.5, 5, 20), function(loss) mean(simulated > loss), 0), expected, 0.08)
  expect_identical(simulate(fit, 2, 3, 5), simulate(fit, 2, 3, 5))
  area <- function(from, to) (to - from) * mean(density(fit, from + (to - from) * ppoints(4000, 0.5)))
  expect_close(c(area(0.5, 5), area(5, 20)), -diff(expected), 0.02)
})

test_that("a fit to counts simulates counts, and its density is their probability", {
  counts <- fit_tail(qpois(ppoints(1500), 6)[order(losses)])
  expect_true(all(simulate(counts, seed = 1)[[1]] %% 1 == 0))
  expect_close(sum(density(counts, 0:60)), 1, 0.005)
  expect_close(density(counts, c(3, 8, 11)), dpois(c(3, 8, 11), 6), 0.1)
})

test_that("a fit prints and plots, and checks its input", {
  expect_output(print(fit), "A tail fitted above")
  expect_equal(coef(fit)[["threshold"]], largest(losses, fit$k + 1))
  expect_equal(summary(fit)$level, c(0.99, 0.999, 0.9999))
  expect_draws(plot(fit))
  expect_refusal(fit_tail(eu), "data", "one series")
  expect_sound("fit_tail", list(x = dax[1:200]))
})

test_that("a k that was given holds for every function, and one that was chosen only for its own method", {
  stated <- fit_tail(losses, 60)
  uses <- list(tail_index, extremal_index, function(x) matching_level(x, 0.999), function(x) tail_diagnostics(x)$index)
  for (use in c(uses, function(x) marginal_shortfall(x, losses + sin(1:1500), 0.999))) {
    expect_equal(use(stated)$k, 60)
    expect_equal(limits_of(use(fit)), limits_of(use(losses)))
  }
  expect_equal((function(x, k) extreme_quantile(x, 0.999, k))(stated)$k, 60)
  expect_equal(matching_level(fit_tail(losses, method = via_gp()), 0.999)$method, "gp")
})

test_that("a fit keeps the rows and the dates of its table", {
  table <- data.frame(date = as.Date("2000-01-01") + 1500:1, loss = replace(losses, 7, NA))
  kept <- fit_tail(table, na.rm = TRUE)
  expect_equal(scedasis(kept, 1:1500)$curve, scedasis(table, 1:1500, na.rm = TRUE)$curve)
  expect_equal(return_level(kept, 10), return_level(table, 10, na.rm = TRUE))
})

test_that("a threshold stands for the number of values above it", {
  fit <- fit_tail(rivers, threshold = 602)
  expect_equal(c(fit$k, coef(fit)[["threshold"]]), c(sum(rivers > 602), 602))
  for (method in list(via_splice(), via_gp())) {
    by_threshold <- extreme_quantile(fit_tail(rivers, method = method, threshold = 602), 0.999)
    expect_identical(limits_of(by_threshold), limits_of(extreme_quantile(rivers, 0.999, fit$k, method)))
  }
  expect_equal(extreme_quantile(fit, 0.999, method = via_splice(prior = "steady"))$k, fit$k)
  gapped <- withr::with_seed(1, sample(c(runif(900, 0, 8), 10 + qexp(ppoints(100)))))
  above <- fit_tail(gapped, method = via_gp(), threshold = 10)
  expect_close(c(coef(above)[["threshold"]], extreme_quantile(above, 0.99)$estimate), c(10, 10 + log(10)), 0.01)
  # The median of these 25 excesses is 13, so a gap counts from 13 / sqrt(25) = 2.6.
  with_gap <- function(gap) count_above(c(25:1, -gap, -10), 0)
  expect_equal(c(with_gap(2.5), with_gap(2.7)), c(25, 24))
  expect_equal(marginal_shortfall(fit_tail(dax, threshold = 1), eu[, 2], 0.999)$k, sum(dax > 1))
  expect_equal(fit_tail(rivers, threshold = 0)[c("k", "threshold")], list(k = 140, threshold = min(rivers)))
  expect_refusal(fit_tail(rivers, threshold = 2400), "argument", "too high: it has 2 ")
  expect_refusal(fit_tail(rivers, 30, threshold = 600), "argument", "Give one of them")
  for (bad in list(NA, "600", c(500, 600), Inf)) {
    expect_refusal(fit_tail(rivers, threshold = bad), "argument", "threshold")
  }
  skip_if_not_installed("survival")
  claims <- survival::Surv(pmin(rivers, 1500), rivers < 1500)
  expect_equal(fit_tail(claims, threshold = 602)$k, sum(rivers > 602 & rivers < 1500))
})

test_that("quantile() and mean() give the fit's own numbers, and logLik() refuses", {
  set.seed(12)
  x <- rlnorm(3000, 0, 0.5)
  fit <- fit_tail(x)
  expect_equal(quantile(fit, c(0.5, 0.999)), setNames(extreme_quantile(x, c(0.5, 0.999))$estimate, c("50%", "99.9%")))
  expect_close(c(mean(fit), median(fit)), c(mean(x), median(x)), 0.003)
  expect_refusal(confint(fit, -1), "undefined", "no coefficients")
  expect_warning(quantile(fit, 1 - 1e-9), class = "expectail_warning_caution")
  expect_refusal(quantile(fit), "argument", "`probs` is missing")
  expect_refusal(quantile(fit, 1), "level", "between 0 and 1")
  expect_refusal(mean(fit_tail(x, method = via_gp())), "argument", "the tail alone")
  expect_refusal(AIC(fit), "undefined", "no likelihood")
})
