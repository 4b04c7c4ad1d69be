drift_samples <- withr::with_seed(21, list(
  student = rt(400, 3), short = rbeta(300, 3, 2.5), normal = rnorm(1000), pareto = runif(200)^-0.7,
  bent = pmin(runif(800)^-1, 15 + 5 * rexp(800))
))

# The posterior probabilities below the estimate and the limits of `result`, by the reference's laws.
reference_probabilities <- function(laws, p, result) {
  vapply(limits_of(result), function(point) mean(reference_drift_balance(laws, p, result$level, point) < 0), 0)
}

expect_posterior <- function(laws, x, tolerance, ...) {
  for (level in 1 - c(20, 1, 0.05) / length(x)) {
    for (p in 1:2) {
      result <- extreme_lp_quantile(x, level, p, ...)
      finite <- is.finite(limits_of(result))
      gaps <- reference_probabilities(laws, p, result) - c(0.5, 0.025, 0.975)
      expect_lt(max(abs(gaps[finite]) / c(4, 1, 1)[finite]), tolerance)
    }
  }
}

test_that("the posterior agrees with Metropolis chains", {
  skip_on_cran()
  set.seed(22)
  for (x in drift_samples) {
    # The chains are long, because they enter the narrow kind of a steady index slowly.
    laws <- reference_drift_laws(x, 0.4 * length(x), steps = 2400)
    expect_posterior(laws, x, 0.0175, dependence = "none")
    middles <- exp(-(laws$data$rarities[-1] + head(laws$data$rarities, -1)) / 2)
    gamma <- extreme_quantile(x, 1 - middles, dependence = "none")$gamma
    expect_lt(max(abs(gamma - colMeans(laws$gamma)[seq_along(middles)])), 0.03)
    predictive <- function(p) extreme_lp_quantile(x, 0.9999, p, method = via_splice(TRUE, TRUE), dependence = "none")
    expect_close(mean(reference_drift_beyond(laws, predictive(1)$estimate)$survival), 1e-4, 0.25)
  }
})

test_that("it agrees under a steady prior, and under a stated index however sharp", {
  skip_on_cran()
  set.seed(31)
  agrees <- function(x, prior, kind) {
    laws <- reference_drift_laws(x, 0.4 * length(x), kinds = kind, steps = 1200)
    expect_posterior(laws, x, 0.0175, dependence = "none", method = via_splice(prior = prior))
  }
  agrees(drift_samples$pareto, "steady", reference_steady_kind(0, 1))
  agrees(drift_samples$short, "steady", reference_steady_kind(0, 1))
  agrees(drift_samples$pareto, c(0.6, 0.1), reference_steady_kind(0.6, 0.1))
  agrees(drift_samples$pareto, c(0.7, 0), reference_steady_kind(0.7, 0.004))
})

test_that("it agrees for a clustered series, and nearly with the likelihood of every value", {
  skip_on_cran()
  set.seed(23)
  inflation <- extreme_expectile(dax, 0.999, k = 140)$inflation
  expect_gt(inflation, 2)
  expect_posterior(reference_drift_laws(dax, 140, inflation), dax, 0.0175, k = 140)
  x <- drift_samples$student
  expect_posterior(reference_drift_laws(x, 80, every_rank = TRUE), x, 0.04, k = 80, dependence = "none")
})

test_that("above a heap, it agrees with chains on the other values", {
  skip_on_cran()
  set.seed(30)
  x <- qlnorm(ppoints(500))
  # The reference keeps the size of the sample, with the heap's values out of the way in the body.
  laws <- reference_drift_laws(c(x, rep(0, 40)), 160, heaps = 1)
  for (level in c(0.998, 0.9999)) {
    result <- extreme_quantile(c(x, rep(largest(x, 90), 40)), level, 200, dependence = "none")
    gaps <- reference_probabilities(laws, 1, result) - c(0.5, 0.025, 0.975)
    expect_lt(max(abs(gaps) / c(4, 1, 1)), 0.0175)
  }
})

test_that("results keep their recorded values", {
  recorded <- read.csv(test_path("fixtures", "splice-drift-values.csv"))
  found <- drift_values()
  expect_equal(found[c("call", "k", "caution")], recorded[c("call", "k", "caution")])
  numbers <- c("estimate", "lower", "upper", "gamma")
  known <- function(values) pmin(unlist(values[numbers]), 1e300, na.rm = TRUE)
  expect_close(known(found), known(recorded), 1e-4)
})

test_that("the default keeps its label, and chooses k from the size of the sample", {
  labels <- vapply(list(via_splice(), via_splice(FALSE), via_splice(TRUE, TRUE)), `[[`, "", "label")
  expect_equal(labels, c("splice", "splice(drift = FALSE)", "splice(predictive)"))
  k <- vapply(c(10, 1000, 10000), function(n) extreme_quantile(qexp(ppoints(n)), 0.999)$k, 0L)
  expect_equal(k, c(4, 400, 1600))
  expect_refusal(via_splice(drift = NA), "argument", "drift")
  expect_refusal(via_splice(predictive = "yes"), "argument", "predictive")
})

test_that("a tail that bends is followed", {
  # The index is 1 up to level 0.98, and 0 beyond it.
  bent <- function(prob) ifelse(prob > 0.02, 1 / prob, 50 + 50 * log(0.02 / prob))
  set.seed(24)
  samples <- matrix(bent(runif(1500 * 500)), 1500)
  truth <- bent(1 / 1500)
  risk <- extreme_quantile(samples, 1 - 1 / 1500)
  expect_gt(mean(risk$lower < truth & truth < risk$upper), 0.8)
  error <- function(risk) median(abs(log(risk$estimate / truth)))
  expect_lt(error(risk), error(extreme_quantile(samples, 1 - 1 / 1500, method = via_splice(drift = FALSE))) / 2)
  gamma <- extreme_quantile(bent(ppoints(20000)), c(0.93, 0.9995))$gamma
  expect_lt(max(abs(gamma - 1:0)), 0.2)
})

test_that("the Belgian claims get an estimate that covers, and are said to bend", {
  claims <- shared_csv("real/claims_motor_belgium.csv")[[1]]
  set.seed(25)
  samples <- matrix(sample(claims, 1500 * 100, replace = TRUE), 1500)
  truth <- expectile(claims, 1 - 1 / 1500)
  risk <- expect_silent(extreme_expectile(samples, 1 - 1 / 1500))
  expect_gt(mean(risk$lower < truth & truth < risk$upper), 0.83)
  expect_close(median(risk$estimate), truth, 0.4)
  expect_output(print(tail_diagnostics(claims)), "The tail bends: its index falls")
  expect_true(tail_diagnostics(withr::with_seed(1, sample(claims, 1500)))$profile$bends)
  expect_gt(mean(apply(samples[, 1:20], 2, function(x) tail_diagnostics(x)$profile$bends)), 0.8)
})

test_that("results move smoothly as one value passes through the tail", {
  x <- drift_samples$student
  path <- sapply(seq(largest(x, 12), 1.2 * max(x), length.out = 300), function(moved) {
    log(limits_of(extreme_expectile(c(x, moved), 0.999, dependence = "none")))
  })
  expect_lt(max(abs(diff(t(path), differences = 2))), 0.01)
  expect_close(limits_of(extreme_expectile(x + 1e-7 * sin(1:400), 0.999)), limits_of(extreme_expectile(x, 0.999)), 1e-5)
})

test_that("rounding and heaps leave the tail as it was", {
  set.seed(26)
  samples <- matrix(rlnorm(1500 * 40), 1500)
  estimate <- function(x) extreme_quantile(x, 1 - 1 / nrow(x), interval = "none")$estimate
  change <- function(x) log(estimate(x) / estimate(samples))
  expect_lt(median(abs(change(round(samples)))), 0.03)
  heaped <- change(apply(rbind(samples, matrix(3, 120, 40)), 2, sample))
  expect_lt(abs(median(heaped)), 0.03)
  expect_lt(median(abs(heaped)), 0.07)
  expect_equal(extreme_quantile(sample(c(samples[, 1], rep(3, 120))), 0.84)$estimate, 3)
})

test_that("capped data give a law that ends at the cap", {
  set.seed(27)
  risk <- extreme_quantile(pmin(rlnorm(1500), 8), c(0.9, 0.9999))
  expect_close(risk$estimate[1], qlnorm(0.9), 0.1)
  expect_close(limits_of(risk[2, ]), rep(8, 3))
  expect_match(risk$caution, "capped")
  expect_close(limits_of(extreme_quantile(sample(6, 2000, TRUE), 0.999)), rep(6, 3))
  x <- rexp(1000)
  for (count in 6:10) {
    expect_close(extreme_quantile(pmin(x, largest(x, count)), 0.9999)$upper, largest(x, count))
  }
  coin <- rbinom(1000, 1, 0.3)
  expect_close(extreme_expectile(coin, 0.999)$estimate, expectile(coin, 0.999), 0.002)
})

test_that("the threshold stays above a gap or a spike, or the result says that it does not", {
  set.seed(1)
  broken <- list(
    gap = rnorm(1000) + 20 * (runif(1000) < 0.15), offset = (100 + rexp(1000)) * (runif(1000) < 0.2),
    spike = sample(c(rlnorm(1350, 7), 5000 + runif(150, -1, 1))), limit = pmin(rlnorm(1500, 7), 5000) + runif(1500)
  )
  for (x in broken) {
    risk <- extreme_quantile(x, c(0.9, 0.99))
    expect_close(risk$estimate, lp_quantile(x, risk$level, 1), 0.1)
    expect_no_match(risk$caution, "break")
    expect_match(extreme_quantile(x, 0.99, k = 400)$caution, "break in the tail")
    expect_output(print(tail_diagnostics(x)), "Methods that suit")
  }
  expect_output(print(extreme_quantile(c(rexp(1000), 1e200), 0.99)), "dwarfs.*gap or a spike")
})

test_that("a very heavy tail is flagged, and a common one is not", {
  caution <- function(gamma) extreme_quantile(sample((1:1500 / 1501)^-gamma), 0.999, dependence = "none")$caution
  expect_equal(c(caution(0.5), caution(0.75)), c("", "very heavy tail"))
  heavy <- extreme_quantile((1:1500 / 1501)^-0.9, 0.999)
  expect_match(printed(heavy), sprintf('too low if it.*prior = "steady".*an index of %s[.]', round(heavy$gamma, 3)))
  expect_close(extreme_quantile((1:1500 / 1501)^-2.5, 0.999)$gamma, 2.5, 0.1)
  set.seed(32)
  expect_gt(covered_share(without_cautions(extreme_quantile(matrix(runif(300 * 300)^-2, 300), 0.999)), 1e6), 0.8)
})

test_that("predictive quantiles are exceeded as often as they say", {
  set.seed(28)
  samples <- matrix(rt(300 * 3000, 4), 300)
  exceeded <- function(method) {
    mean(pt(extreme_quantile(samples, 0.9999, method = method, interval = "none")$estimate, 4, lower.tail = FALSE))
  }
  expect_close(exceeded(via_splice(predictive = TRUE)), 1e-4, 0.5)
  expect_gt(exceeded(via_splice()), 2e-4)
  expect_lt(exceeded(via_splice(FALSE, TRUE)), exceeded(via_splice(FALSE)) / 2)
  both <- lapply(c(FALSE, TRUE), function(it) extreme_shortfall(dax, 0.9999, method = via_splice(predictive = it)))
  expect_identical(limits_of(both[[1]])[-1], limits_of(both[[2]])[-1])
  for (drift in c(FALSE, TRUE)) {
    no_mean <- (1:1500 / 1501)^-1.6
    expect_refusal(extreme_expectile(no_mean, 0.999, method = via_splice(drift, TRUE)), "undefined", "mean is infinite")
  }
})

test_that("the bootstrap allows for the drift, in either tail", {
  set.seed(29)
  risk <- extreme_quantile(matrix(rt(300 * 100, 3), 300), c(0.001, 0.999), interval = "bootstrap", replicates = 100)
  covered <- risk$lower < qt(risk$level, 3) & qt(risk$level, 3) < risk$upper
  expect_lt(abs(mean(covered) - 0.94), 0.05)
  fit <- arma_garch(dax, arma = c(0, 0))
  run <- function(...) limits_of(predict(fit, level = c(0.001, 0.999), measure = "quantile", ...))
  expect_close(run(interval = "bootstrap", replicates = 400), run(), 0.25)
})
