skip_if_not_installed("survival")
Surv <- survival::Surv

# Log-normal claims above a deductible, of which a third of the top tenth reach a limit.
limited_claims <- function(n, deductibles = 0) {
  loss <- rlnorm(n)
  deductible <- deductibles[sample.int(length(deductibles), n, TRUE)]
  limit <- sample(qlnorm(c(0.94, 0.97, 0.99, 1)), n, TRUE)
  Surv(deductible[loss > deductible], pmin(loss, limit)[loss > deductible], (loss < limit)[loss > deductible])
}

test_that("claims that are all complete give the plain results", {
  set.seed(1)
  x <- rlnorm(1000)
  run <- function(x) {
    results <- list(
      extreme_expectile(x, c(0.7, 0.999)), extreme_quantile(x, 0.999), extreme_shortfall(x, 0.99),
      extreme_lp_quantile(x, 0.999, 1.5), tail_probability(x, 40), layer_premium(x, 30, 10), return_level(x, 50, 100),
      return_period(x, 40, 100), annual_risk(x, 0.995, 50)
    )
    unlist(lapply(results, limits_of))
  }
  expect_close(run(Surv(x, rep(TRUE, 1000))), run(x), 0.02)
})

test_that("below the threshold the law is survival's product-limit estimate", {
  set.seed(2)
  loss <- rlnorm(3000)
  deductible <- runif(3000, 0, 0.5) * (runif(3000) < 0.7)
  reached <- deductible + rexp(3000, 0.1)
  claims <- Surv(deductible, pmin(loss, reached), loss < reached)[loss > deductible] |> suppressWarnings()
  reference <- summary(survival::survfit(claims ~ 1), times = c(0.2, 0.6, 1.2))
  found <- tail_probability(claims, reference$time, k = 200)
  expect_close(found$estimate, reference$surv, 0.005)
  expect_close(found$upper - found$lower, 2 * 1.96 * reference$std.err, 0.3)
})

test_that("intervals cover the losses behind limits and deductibles, where the amounts as they stand do not", {
  set.seed(3)
  samples <- replicate(100, limited_claims(2000, c(0, 1, 3)), simplify = FALSE)
  rows <- function(measure, ...) do.call(rbind, lapply(samples, function(x) as.data.frame(measure(x, ...))))
  for (level in c(0.6, 0.99, 0.999)) expect_gt(covered_share(rows(extreme_quantile, level), qlnorm(level)), 0.89)
  expect_gt(covered_share(rows(extreme_expectile, 0.99), elnorm(0.99)), 0.89)
  expect_gt(covered_share(rows(extreme_shortfall, 0.99), ESlnorm(0.99)), 0.89)
  naive <- rows(function(x) extreme_quantile(x[, 2], 0.6))
  expect_lt(covered_share(naive, qlnorm(0.6)), 0.1)
})

test_that("the limits and deductibles of rounded claims are read as their amounts are", {
  set.seed(8)
  loss <- sample(qexp(ppoints(50000), 0.2))
  rounded <- round(loss)
  at <- c(3, 9, 14, 20)
  expect_right <- function(amount, complete, cautioned = 0) {
    found <- tail_probability(Surv(amount, complete), at)
    expect_equal(covered_share(found, exp(-0.2 * (at + 0.5))), 1)
    expect_close(found$estimate[1:3], exp(-0.2 * (at[1:3] + 0.5)), 0.06)
    expect_equal(cautioned_share(found, "TiedCensoring"), cautioned)
  }
  # The highest limit shows whether a loss that equals its limit is complete.
  limit <- sample(c(5, 10, 15), 50000, TRUE)
  expect_right(pmin(rounded, 15), rounded < 15)
  expect_right(pmin(rounded, 15), rounded <= 15)
  expect_right(pmin(rounded, limit), rounded <= limit)
  # Losses that were censored before they were rounded fill half of its cell.
  expect_right(pmin(rounded, 15), loss < 15)
  expect_right(pmin(rounded, limit), loss < limit)
  # A cell that is far emptier suits no reading.
  sparse <- tail_probability(Surv(pmin(rounded, limit), loss < limit & (rounded < 15 | loss > 14.8)), at)
  expect_equal(cautioned_share(sparse, "TiedCensoring"), 1)
  expect_right(ifelse(loss < limit, rounded, limit + c(-0.5, 0.5)), loss < limit)
  # Without one, the reading is in doubt until the amounts settle it.
  limit[limit == 15] <- 1000
  expect_right(pmin(rounded, limit), rounded < limit, cautioned = 1)
  expect_equal(cautioned_share(tail_probability(Surv(pmin(rounded, limit), rounded <= limit), at), "TiedCensoring"), 1)
  expect_right(pmin(rounded, limit - 0.5), rounded < limit)
  expect_right(pmin(rounded, limit + 0.5), rounded <= limit)
  expect_right(pmin(replace(rounded, which.min(rounded), 0.37), limit), rounded < limit, cautioned = 1)
  # On a fine grid it does not matter.
  fine <- tail_probability(Surv(round(100 * pmin(loss, limit)), loss < limit), 900)
  expect_equal(cautioned_share(fine, "TiedCensoring"), 0)
  deductible <- sample(c(-1, 8, 12), 50000, TRUE)
  seen <- rounded > deductible
  truncated <- Surv(deductible[seen], rounded[seen], rep(TRUE, sum(seen)))
  expect_close(tail_probability(truncated, at, k = 9000)$estimate, exp(-0.2 * (at + 0.5)), 0.06)
})

test_that("a result says what is censored, and where nothing was seen", {
  set.seed(4)
  loss <- rlnorm(2000)
  result <- extreme_quantile(Surv(pmin(loss, 6), loss < 6), c(0.9, 0.9999))
  expect_equal(has_caution(result$caution, "BeyondLimits"), c(FALSE, TRUE))
  expect_output(print(result), sprintf("%d claims are censored", sum(loss >= 6)))
  expect_draws(plot(result))
  expect_output(print(extreme_quantile(pmin(loss, 6), 0.9999)), "censored_claims")
  apart <- Surv(rep(c(0, 50), each = 1000), c(pmin(loss[1:1000], 20), 50 + loss[1:1000]), rep(TRUE, 2000))
  expect_equal(cautioned_share(extreme_quantile(apart, 0.9), "DisjointClaims"), 1)
})

test_that("whatever cannot use censored claims refuses them", {
  set.seed(5)
  claims <- limited_claims(500)
  uses <- alist(
    extreme_quantile(claims, 0.99, method = via_weissman()), extreme_quantile(claims, 0.99, method = via_sample()),
    extreme_quantile(claims, 0.99, interval = "bootstrap"), extreme_quantile(claims, 0.01), tail_index(claims),
    expectile(claims, 0.9), tail_diagnostics(claims), arma_garch(claims), extremal_index(claims), scedasis(claims),
    return_level(claims, 10, 100, clusters = TRUE), tail_index(data.frame(claims)), tail_index(fit_tail(claims)),
    extreme_quantile(Surv(1:50, 2:51, type = "interval2"), 0.9)
  )
  for (use in uses) expect_refusal(eval(use), "censored", "censored|Surv")
  expect_refusal(extreme_quantile(Surv(1:500, logical(500)), 0.99), "censored", "Only 0 distinct")
})

test_that("a yearly rate counts the losses that unequal deductibles hide", {
  set.seed(6)
  loss <- rlnorm(30000)
  deductible <- sample(c(0, 3), 30000, TRUE, c(0.3, 0.7))
  claims <- Surv(deductible[loss > deductible], loss[loss > deductible], rep(TRUE, sum(loss > deductible)))
  period <- return_period(claims, 10, nrow(claims) / 50)
  expect_close(period$per_year, 600, 0.08)
  expect_equal(covered_share(period, 1 / (600 * plnorm(10, lower.tail = FALSE))), 1)
  expect_output(print(period), "for each claim")
})

test_that("a year's total allows for the error in the number of hidden losses", {
  set.seed(7)
  samples <- replicate(200, simplify = FALSE, {
    loss <- 1 + rexp(1500, 3)
    deductible <- sample(1 + qexp(c(0, 0.5, 0.9), 3), 1500, TRUE)
    Surv(deductible[loss > deductible], loss[loss > deductible], rep(TRUE, sum(loss > deductible)))
  })
  hidden <- sapply(samples, function(x) unlist(losses_per_claim(clean_series(x, censored = TRUE))))
  expect_close(sqrt(mean(hidden["variance", ])), sd(log(hidden["ratio", ])), 0.15)
  counts <- rpois(2e5, 100)
  totals <- do.call(rbind, lapply(samples[1:80], function(x) as.data.frame(annual_risk(x, 0.995, 160 / 3))))
  expect_gt(covered_share(totals, quantile(counts + rgamma(2e5, counts, 3), 0.995)), 0.9)
})
