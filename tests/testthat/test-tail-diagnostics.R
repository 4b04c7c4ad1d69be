test_that("the statistics follow their formulas", {
  hill <- reference_log_moment(rivers, 30, 1)
  s <- (1:3e5 - 0.5) / 3e5
  integrand <- (log(largest(rivers, floor(30 * s) + 1) / largest(rivers, 31)) / hill + log(s))^2 * s^2
  expect_close(test_tail(rivers, 30, dependence = "none")$statistic, 30 * mean(integrand), 1e-6)
  wald <- test_tail(dax, 100, "light", blocks = c(56, 15))
  z <- (reference_ml_fit(dax, 100)$gamma + 0.03) * sqrt(100 / reference_inflation(dax, 100, 56, 15))
  expect_close(c(wald$statistic, wald$p.value), c(z, pnorm(z)), 1e-6)
})

test_that("the tests hold their size on exact tails, and have power", {
  set.seed(13)
  rejections <- function(draw, null, times) mean(replicate(times, test_tail(draw(), null = null)$p.value < 0.05))
  expect_lt(abs(rejections(function() runif(300)^-0.3, "heavy", 400) - 0.05), 0.03)
  expect_lt(abs(rejections(function() rexp(1500), "light", 1000) - 0.05), 0.025)
  expect_gt(rejections(function() runif(1500), "heavy", 30), 0.9)
  expect_gt(rejections(function() rbeta(1500, 3, 2.5), "light", 30), 0.9)
})

test_that("the diagnostics name the tail and draw one page", {
  samples <- list(heavy = qt(ppoints(3000), 3), light = qexp(ppoints(3000)), short = -qbeta(ppoints(3000), 3, 2.5))
  for (kind in names(samples)) {
    diagnostics <- tail_diagnostics(samples[[kind]])
    expect_equal(diagnostics$verdict, kind)
    expect_output(print(diagnostics), paste0("looks ", kind, ".*via_splice"))
    expect_draws(plot(diagnostics))
  }
  diagnostics <- tail_diagnostics(dax, 100)
  above <- dax > largest(dax, 101)
  expect_equal(diagnostics$extremogram[2], sum(above[-(1:2)] & head(above, -2)) / 100)
  expect_equal(diagnostics$mean_excess[1], mean(largest(dax, 1:5)) - largest(dax, 6))
  expect_output(print(diagnostics), "cluster in time")
})

test_that("the diagnostics follow the index along the tail, and say when it bends", {
  prob <- ppoints(20000)
  falling <- tail_diagnostics(ifelse(prob > 0.02, 1 / prob, 50 + 50 * log(0.02 / prob)))
  expect_output(print(falling), "bends: its index falls.*can\\s+be\\s+far off")
  along <- falling$profile$along
  away <- abs(log((1 - along$level) / 0.02)) > 1
  truth <- as.numeric(along$level < 0.98)
  expect_true(all((along$lower - 0.05 < truth & truth < along$upper + 0.05)[away]))
  expect_draws(plot(falling))
  rising <- tail_diagnostics(ifelse(prob > 0.01, -log(prob), log(100) + ((prob / 0.01)^-0.7 - 1) / 0.7))
  expect_output(print(rising), "looks heavy.*bends: its index rises")
  expect_output(print(tail_diagnostics(prob^-0.4)), "no clear change")
  expect_gt(tail_diagnostics(prob^-1.3)$profile$infinite_mean, 0.9)
  expect_false(tail_diagnostics(qbeta(ppoints(1000), 1, 0.2))$profile$bends)
})

test_that("the one verdict is that of the interval of tail_index()", {
  set.seed(14)
  for (trial in 1:40) {
    x <- draw_gp(sample(c(40, 400), 1), runif(1, -0.6, 0.6))
    diagnostics <- tail_diagnostics(x)
    index <- tail_index(x, diagnostics$k)
    expect_identical(limits_of(diagnostics$index), limits_of(index))
    expect_identical(diagnostics$verdict, c("short", "light", "heavy")[2 + (index$lower > 0) - (index$upper < 0)])
  }
  skip_if_not_installed("evd")
  expect_match(printed(tail_diagnostics(evd::portpirie)), "^The tail looks light.*to 0.17.*no clear change")
})
