levels <- c(1e-10, 1e-5, 0.3, 0.9, 1 - 1e-5, 1 - 1e-10)

# The integral of a quantile function over the tail of probability `prob`, on the log scale.
tail_integral <- function(f, prob) {
  integrand <- function(s) f(prob * exp(-s)) * prob * exp(-s)
  integrate(integrand, 0, 150, rel.tol = 1e-12, abs.tol = 0, subdivisions = 1000)$value
}

test_that("expectiles are accurate to 1e-9 at all levels, by R's own laws", {
  laws <- list(
    list(enorm, pnorm, qnorm), list(et, pt, qt, 3), list(et, pt, qt, 200), list(egamma, pgamma, qgamma, 0.3),
    list(echisq, pchisq, qchisq, 50), list(ebeta, pbeta, qbeta, 3, 2.5), list(eweibull, pweibull, qweibull, 0.7),
    list(elnorm, plnorm, qlnorm), list(elogis, plogis, qlogis), list(eexp, pexp, qexp)
  )
  for (law in laws) {
    with_law <- function(f, ...) do.call(f, c(list(...), law[-(1:3)]))
    for (level in levels) {
      e <- with_law(law[[1]], level)
      lower <- level < 0.5
      share <- with_law(law[[2]], e, lower.tail = lower)
      near <- tail_integral(function(p) abs(with_law(law[[3]], p, lower.tail = lower) - e), share)
      prob <- min(level, 1 - level)
      newton_step <- ((1 - 2 * prob) * near - prob * abs(e - with_law(law[[1]], 0.5))) / (share + prob)
      expect_lt(abs(newton_step / e), 1e-9)
    }
  }
})

test_that("closed forms hold at all levels", {
  odds <- levels / (1 - levels)
  expect_close(et(levels, 2), qt(levels, 2))
  expect_close(epareto(levels, 2), 1 + sqrt(odds))
  expect_close(egpd(levels, 2), 2 * sqrt(odds))
  expect_close(eburr(levels, 1, 2), sqrt(odds))
  expect_close(ef(levels, 2, 4), 2 * sqrt(odds))
  expect_close(ebeta(levels, 1, 1), sqrt(odds) / (1 + sqrt(odds)))
  expect_close(edagum(levels, 3, 1), eburr(levels, 3, 1))
  expect_close(egeom(levels, 0.3), reference_lp(0:200, levels, 2, dgeom(0:200, 0.3)))
  expect_close(elaplace(levels), sign(odds - 1) * lambertWp(abs(2 * levels - 1) / (2 * pmin(levels, 1 - levels))))
  expect_close(ESnorm(levels), dnorm(qnorm(levels)) / (1 - levels))
  expect_close(ESpareto(levels, 1.1), 11 * (1 - levels)^(-1 / 1.1))
  expect_close(ESt(levels, 3), dt(qt(levels, 3), 3) * (3 + qt(levels, 3)^2) / (2 * (1 - levels)))
  mean_above <- function(f) vapply(1 - levels[-1], function(prob) tail_integral(f, prob) / prob, 0)
  expect_close(ESgumbel(levels[-1]), mean_above(function(p) -log(-log1p(-p))))
  expect_close(ESgev(levels[-1], 0.3), mean_above(function(p) ((-log1p(-p))^-0.3 - 1) / 0.3))
  expect_close(ESsymburr(0.99, 0.3), tail_integral(function(p) (0.5 / p - 1)^0.3, 0.01) / 0.01)
  expect_refusal(et(0.9, 1), "argument", "`df`")
  expect_refusal(eburr(0.9, 1, 1), "undefined", "mean is infinite")
})

test_that("Table 1 of the short-tails paper is reproduced", {
  level <- 1 - 1 / c(150, 300, 500)
  ours <- c(ebeta(level, 3, 2.5), 5 - 3^(1 / 3) * ebeta(1 - level, 3, 1), egev(level, -1 / 3))
  expect_lt(max(abs(ours - c(0.8571, 0.8814, 0.8968, 4.5284, 4.5939, 4.6372, 1.9523, 2.1020, 2.2000))), 2e-4)
})
