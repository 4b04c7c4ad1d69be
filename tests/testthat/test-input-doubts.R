test_that("a total is named by its row", {
  labelled <- function(label, value) data.frame(region = c(rep("N", 400), label), claim = c(claim_amounts, value))
  total <- sum(claim_amounts)
  for (x in list(labelled("Total", total), labelled("Grand total", 1e7), c(claim_amounts, total))) {
    expect_warning(risk <- quiet(extreme_quantile(x, 0.999)), "row 401", class = "expectail_warning_suspect")
    expect_match(printed(risk), "total of other rows.*See row 401")
  }
  parts <- lapply(split(claim_amounts, gl(4, 100)), function(x) c(x, sum(x)))
  subtotals <- data.frame(kind = c(rep("fire", 100), "Subtotal"), claim = unlist(parts))
  expect_warning(quiet(expectile(subtotals, 0.9)), "rows 101, 202, 303 and 404")
  kinds <- data.frame(kind = c("total", "partial"), claim = claim_amounts)
  expect_equal(quiet(extreme_quantile(kinds, 0.999))$caution, "")
})

test_that("an unadjusted split is named by its row, and a crash is not", {
  jumped <- function(ratio) stock_prices$DAX / rep(c(1, ratio), each = 200)
  for (ratio in c(2, 4, 10, 1 / 5)) {
    expect_warning(as_losses(jumped(ratio)), "row 201.*split", class = "expectail_warning_suspect")
  }
  expect_warning(risk <- extreme_expectile(-diff(log(jumped(3))), 0.999), "row 200")
  expect_match(printed(risk), "stock split.*See row 200")
  expect_silent(as_losses(jumped(1.3)))
  expect_silent(extreme_expectile(eu, 0.999))
})

test_that("a few claims at a limit are named by their rows, and rounded ones are not", {
  set.seed(1)
  claims <- pmin(1000 / ppoints(3000)^0.5, 20000)[sample(3000)]
  risk <- extreme_quantile(claims, c(0.001, 0.9999))
  expect_equal(has_caution(risk$caution, "Capped"), c(FALSE, TRUE))
  expect_match(printed(risk), sprintf("policy limit.*See rows %d, ", which(claims == 20000)[1]))
  expect_lte(cautioned_share(extreme_quantile(matrix(round(rexp(2e5), 1), 1000), 0.999), "Capped"), 0.03)
})

test_that("Hill's automatic k stays clear of the zeros", {
  set.seed(2)
  for (share in c(0.02, 0.05, 0.3)) {
    x <- matrix(rt(3e5, 4) * (runif(3e5) < share), 3000)
    risk <- suppressWarnings(extreme_quantile(x, 0.999, method = via_weissman(), interval = "none"))
    ratios <- risk$estimate / qt(1 - 0.001 / share, 4)
    expect_lt(abs(median(ratios) - 1), 0.3)
    expect_lt(max(ratios), 3)
  }
})

test_that("a halt is left out of a volatility model", {
  halted <- replace(dax[1:530], 501:520, 0)
  expect_warning(fit <- arma_garch(halted), "21 observations, from position 500", class = "expectail_warning_stale")
  expect_equal(coef(fit), coef(arma_garch(halted[-(500:520)])))
  rolled <- backtest(halted, 0.99, 250, filter = list(), measure = "quantile")
  forecasts <- as.data.frame(rolled)$forecast[251:280]
  expect_lt(max(forecasts) / min(forecasts), 3)
  expect_match(printed(rolled), "halt of trading")
  expect_refusal(arma_garch(c(dax[268:299], numeric(68))), "undefined", "stands still")
  expect_warning(backtest(replace(dax[1:330], 200:320, 0), 0.99, 200, k = 100, filter = list()), "stands still")
  set.seed(3)
  expect_silent(arma_garch(dax * (runif(length(dax)) < 0.5), c(0, 0)))
})

test_that("so does the k of a stable path, and the second-order correction", {
  set.seed(4)
  x <- matrix(rt(3e5, 4) * (runif(3e5) < 0.05), 3000)
  for (method in list(via_gp(), via_weissman(bias_reduce = TRUE))) {
    risk <- suppressWarnings(extreme_quantile(x, 0.999, method = method, interval = "none"))
    expect_lt(abs(median(risk$estimate) / qt(0.98, 4) - 1), 0.12)
  }
  expect_lte(choose_k(x[, 1])$k, sum(x[, 1] != 0) / 2)
  expect_refusal(arma_garch(x[, 1]), "undefined", "stands still")
})

test_that("a total is named in every function, and so is each series' split", {
  totalled <- c(claim_amounts, sum(claim_amounts))
  expect_warning(expectile(totalled, 0.99), "row 401")
  expect_match(capture_warnings(tail_regression(y ~ 1, data.frame(y = totalled))), "row 401", all = FALSE)
  regions <- data.frame(region = c(rep("N", 400), "Total North", "S"), claim = c(totalled, 1e5))
  expect_warning(quiet(expectile(regions, 0.9)), "row 401")
  prices <- cbind(stock_prices$DAX / rep(c(1, 4), each = 200), stock_prices$FTSE / rep(1:2, c(100, 300)))
  expect_length(capture_warnings(as_losses(prices)), 2)
  expect_warning(arma_garch(c(dax[1:300], 1e-16 * sin(1:60))), "stands still")
})
