steady <- via_splice(prior = "steady")

test_that("a prior is named, or is the mean and standard deviation of the index", {
  expect_equal(steady$label, "splice(steady)")
  expect_equal(via_splice(prior = c(0.8, 0.1))$label, "splice(prior = c(0.8, 0.1))")
  expect_identical(via_splice(prior = c(sd = 0.1, mean = 1L)), via_splice(prior = c(1, 0.1)))
  numbers <- list(0.8, c(sd = 0.1, index = 0.9), c(0.8, -1), c(NA, 1), c(80, 10), c(0.5, Inf), 1:3)
  for (prior in c(numbers, list("heavy", NULL, list(0.8, 0.1), TRUE))) {
    expect_refusal(via_splice(prior = prior), "argument", "`prior`")
  }
  expect_refusal(via_splice(drift = FALSE, prior = "steady"), "argument", "prior of its own")
})

test_that("a steady prior is right on steady tails, and the default covers them", {
  set.seed(1)
  for (gamma in c(-0.2, 0.3, 0.7, 1.1)) {
    samples <- matrix(draw_gp(2000 * 150, gamma), 2000)
    truth <- (2e4^gamma - 1) / gamma
    risk <- extreme_quantile(samples, 1 - 1 / 2e4, method = steady)
    expect_gt(covered_share(risk, truth), 0.9)
    expect_close(median(risk$estimate), truth, 0.2)
    expect_lt(cautioned_share(risk, "PriorConflict"), 0.03)
    expect_equal(cautioned_share(risk, "VeryHeavy"), 0)
    expect_gt(covered_share(extreme_quantile(samples, 1 - 1 / 2e4), truth), 0.85)
  }
})

test_that("a known index leaves only the scale to be fitted", {
  set.seed(2)
  for (gamma in c(-0.3, 0, 0.9)) {
    x <- draw_gp(1000, gamma)
    excess <- largest(x, 1:400) - largest(x, 401)
    growth <- function(rarity) if (gamma == 0) rarity else expm1(gamma * rarity) / gamma
    score <- function(scale) mean((1 + gamma) * excess / (scale + gamma * excess)) - 1
    scale <- uniroot(score, c(max(-gamma * excess, 0) + 1e-6, 100))$root
    risk <- extreme_quantile(x, 0.9999, method = via_splice(prior = c(gamma, 0)), dependence = "none")
    expect_close(risk$estimate, largest(x, 401) + scale * growth(log(4000)), 0.03)
    expect_lt(abs(risk$gamma - gamma), 0.005)
  }
})

test_that("data that contradict a stated prior say so", {
  set.seed(3)
  conflicts <- function(samples, prior) {
    cautioned_share(extreme_quantile(samples, 0.999, method = via_splice(prior = prior)), "PriorConflict")
  }
  samples <- matrix(draw_gp(1500 * 40, 0.7), 1500)
  expect_equal(c(conflicts(samples, c(0.7, 0.1)), conflicts(samples, c(0.2, 0.05))), c(0, 1))
  expect_equal(conflicts(samples, c(-0.5, 0)), 1)
  bent <- matrix(pmin(runif(1500 * 40)^-1, 30 + 10 * rexp(1500 * 40)), 1500)
  expect_gt(conflicts(bent, "steady"), 0.8)
})

test_that("the prior reaches fits, models, portfolios and the bootstrap", {
  heavy <- via_splice(prior = c(0.6, 0.01))
  results <- function(method) {
    withr::with_seed(1, list(
      extreme_quantile(fit_tail(dax, method = method), 0.9999), tail_probability(dax, 30, method = method),
      annual_risk(rivers, 0.995, 50, method = method), predict(arma_garch(dax), level = 0.9999, method = method),
      marginal_shortfall(eu[, 2], dax, 0.9999, method = method), portfolio_risk(eu, 1:4, 0.9999, method = method)[5, ],
      extreme_quantile(dax, 0.9999, method = method, interval = "bootstrap", replicates = 100)
    ))
  }
  ratios <- mapply(function(a, b) a$lower / b$lower, results(heavy), results(via_splice()))
  expect_gt(min(ratios), 1.1)
  expect_close(mean(as.matrix(fit_tail(dax, method = heavy))[, "gamma12"]), 0.6, 0.1)
})
