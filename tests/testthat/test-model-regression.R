set.seed(18)
cases <- data.frame(a = runif(3000), b = runif(3000), group = gl(3, 1000))
cases$y <- with(cases, 1 + 2 * a - b + (1 + a) * rt(3000, 5))
new <- data.frame(a = c(0.3, 0.7), b = 0.5, group = "2")

test_that("the linear model is the paper's two-stage least squares", {
  first <- fitted(lm(abs(residuals(lm(y ~ a + log(b) + group, cases))) ~ a + log(b) + group, cases))
  location <- lm(y ~ a + log(b) + group, cases, weights = first^-2)
  scale <- lm(abs(residuals(location)) ~ a + log(b) + group, cases, weights = first^-2)
  fit <- tail_regression(y ~ a + log(b) + group, cases)
  expect_equal(coef(fit), coef(location))
  expect_equal(coef(fit, "scale"), coef(scale))
  expect_equal(residuals(fit), residuals(location) / fitted(scale))
  tail <- extreme_expectile(residuals(fit), c(0.99, 0.999), 200, via_weissman(), dependence = "none")
  risk <- predict(fit, new, c(0.99, 0.999), k = 200, method = via_weissman(), fit_error = FALSE)
  expect_close(risk$upper, rep(predict(location, new), each = 2) + kronecker(predict(scale, new), tail$upper))
})

test_that("formulas behave as in lm()", {
  gaps <- cases
  gaps$a[5] <- NA
  fit <- tail_regression(y ~ poly(b, 2) + a, gaps, subset = group != "3", na.action = na.exclude)
  expect_equal(c(nobs(fit), length(fitted(fit)), sum(is.na(residuals(fit)))), c(1999, 2000, 1))
  expect_equal(predict(fit, cases[1:2, ], 0.99)$location, unname(fitted(fit)[1:2]))
  expect_warning(risk <- predict(fit, gaps[4:5, ], 0.99), class = "expectail_warning_undefined")
  expect_equal(risk$status, c("ok", "a covariate is missing"))
  expect_equal(nrow(predict(fit, level = 0.99)), 2000)
})

test_that("the single index is found, and smoothed as the paper says", {
  cases$y <- with(cases, exp(2 * a + b) + (1 + a + b / 2) * rt(3000, 5) / 2)
  expect_lt(max(abs(coef(tail_regression(y ~ a + b, cases, "single_index")) - c(2, 1) / sqrt(5))), 0.02)
  fit <- tail_regression(y ~ a + b, cases, "single_index", bandwidth = 0.1, truncate = 15)
  index <- drop(as.matrix(cases[1:2]) %*% coef(fit))
  smooth <- function(values, at) {
    vapply(at, function(z) weighted.mean(values * (abs(values) <= 15), pmax(1 - ((index - z) / 0.1)^2, 0)), 0)
  }
  expect_equal(unname(fitted(fit)), smooth(cases$y, index))
  at <- drop(as.matrix(new[1:2]) %*% coef(fit))
  expect_equal(predict(fit, new, 0.99)$scale, smooth(abs(cases$y - fitted(fit)), at))
  expect_setequal(index[fit$used], sort(index)[31:2970])
  expect_refusal(predict(fit, data.frame(a = 3, b = 3), 0.99), "undefined", "outside the fitted range")
})

test_that("the censored fit is consistent, and applies the paper's factor", {
  set.seed(19)
  big <- data.frame(a = runif(30000))
  big$y <- pmax(1 + 2 * big$a + (1 + big$a) * rt(30000, 4), 1.5)
  fit <- tail_regression(y ~ a, big, "censored", censor_at = 1.5)
  expect_lt(max(abs(c(coef(fit), coef(fit, "scale")) - c(1, 2, 1, 1))), 0.15)
  expect_close(predict(fit, new, 0.999, "quantile")$estimate, 1 + 2 * new$a + (1 + new$a) * qt(0.999, 4), 0.08)
  tail <- extreme_expectile(residuals(fit), 0.999, 300, via_weissman())
  risk <- predict(fit, new, 0.999, k = 300, method = via_weissman())
  expect_close(risk$estimate, risk$location + risk$scale * mean(big$y > 1.5)^tail$gamma * tail$estimate)
})

test_that("every model has a bootstrap, a summary and plots", {
  cases$y <- pmax(cases$y, 0)
  for (model in c("linear", "single_index", "censored")) {
    fit <- tail_regression(y ~ a + b, cases[1:800, ], model, censor_at = if (model == "censored") 0)
    risk <- predict(fit, new, 0.99, interval = "bootstrap", replicates = 50)
    expect_true(all(risk$lower < risk$estimate & risk$estimate < risk$upper & risk$upper < 2 * risk$estimate))
    expect_output(print(summary(fit)), "tail regression.*tail index")
    for (which in c("risk", "volatility", "residuals")) expect_draws(plot(fit, which))
  }
})

test_that("faults are named", {
  expect_refusal(tail_regression(y ~ a + b + I(a - b), cases), "data", "collinear.*I\\(a - b\\)")
  expect_refusal(tail_regression(y ~ a, cases[1:12, ]), "data", "too few")
  expect_refusal(tail_regression(y ~ missing_column, cases), "data", "missing_column")
  expect_refusal(tail_regression(I(2 * a) ~ a, cases), "undefined", "exactly")
  expect_refusal(tail_regression(I(exp(12 * a) * rnorm(3000)) ~ a, cases), "undefined", "scale is not positive")
  expect_refusal(tail_regression(y ~ a, cases, "censored", censor_at = 0), "data", "below `censor_at`")
  fit <- tail_regression(y ~ a + group, cases)
  expect_warning(predict(fit, data.frame(a = 2, group = "1"), 0.99), class = "expectail_warning_range")
  expect_refusal(predict(fit, data.frame(a = -9, group = "1"), 0.99), "undefined", "scale is not positive")
  expect_refusal(predict(fit, data.frame(a = 0.5, group = "9"), 0.99), "data", "new level")
})

test_that("the vehicle insurance results are reproduced", {
  vehicles <- shared_csv("vehicle_claims.csv")
  vehicles[-1] <- lapply(vehicles[-1], function(column) column / max(column))
  fit <- tail_regression(claim ~ ., vehicles, "single_index", bandwidth = 0.1, smoother = "constant")
  expect_lt(max(abs(coef(fit) - c(0.923, -0.386, 0.001, 0.002))), 0.01)
  expect_equal(round(tail_index(residuals(fit), 200, "hill", bias_reduce = TRUE)$estimate, 3), 0.261)
})

test_that("weights multiply each row's loss, and an offset moves the location", {
  set.seed(11)
  data <- data.frame(a = runif(800), b = runif(800), w = sample(0:3, 800, TRUE), shift = 5 * rnorm(800))
  data$y <- 2 * data$a + data$b + (1 + data$a) * rt(800, 6)
  new <- data.frame(a = 0.7, b = 0.5, shift = 3)
  for (settings in list(list(), list(robust = TRUE), list(scale_link = "log"), list(model = "single_index"))) {
    run <- function(formula, data, ...) do.call(tail_regression, c(list(formula, data, ...), settings))
    plain <- run(y ~ a + b, data)
    expect_equal(coef(run(y ~ a + b, data, weights = rep(7, 800)), "both"), coef(plain, "both"))
    repeated <- run(y ~ a + b, data[rep(1:800, data$w), ])
    weighted <- run(y ~ a + b, data, weights = data$w)
    expect_lt(max(abs(coef(weighted, "both") - coef(repeated, "both")) / sqrt(diag(vcov(weighted, "both")))), 0.35)
    spoilt <- run(y ~ a + b, transform(data, a = ifelse(w > 0, a, 50), y = ifelse(w > 0, y, 1e6)), weights = data$w)
    without <- run(y ~ a + b, data[data$w > 0, ], weights = data$w[data$w > 0])
    expect_equal(vcov(spoilt, "both"), vcov(without, "both"))
    expect_equal(limits_of(predict(spoilt, new, 0.99)), limits_of(predict(without, new, 0.99)))
    expect_length(residuals(spoilt), 800)
    moved <- run(I(y + shift) ~ a + b + offset(shift), data)
    for (interval in c("auto", "bootstrap")) {
      risk <- function(it) limits_of(withr::with_seed(1, predict(it, new, 0.99, interval = interval, replicates = 20)))
      expect_close(risk(moved), risk(plain) + 3, 1e-4)
    }
  }
  censored <- tail_regression(pmax(y + shift, 0) ~ a + b, data, "censored", 0, offset = shift, weights = w)
  limits <- confint(censored, level = 0.99)
  expect_true(all(limits[, 1] < c(0, 2, 1) & c(0, 2, 1) < limits[, 2]))
  means <- transform(data, exposure = exp(shift / 4))
  expect_output(print(tail_regression(I(y / sqrt(exposure)) ~ a + b, means, weights = exposure)), "or the\\s+weights")
})

test_that("the log link is a gamma regression of the sizes, and keeps many groups' scales positive", {
  set.seed(12)
  data <- data.frame(a = rnorm(3000), group = gl(15, 200))
  scale <- exp(data$a + rep(rnorm(15), each = 200))
  data$y <- data$a + scale * rnorm(3000)
  expect_warning(tail_regression(y ~ a + group, data), "scale_link", class = "expectail_warning_scale")
  fit <- expect_silent(tail_regression(y ~ a + group, data, scale_link = "log"))
  spare <- 1 - hatvalues(lm(y ~ a + group, data, weights = fit$scale^-2))
  peer <- glm(abs(y - fitted(fit)) / sqrt(spare) ~ a + group, Gamma("log"), data, weights = spare)
  expect_lt(max(abs(coef(fit, "scale") - coef(peer))), 0.003)
  expect_length(residuals(fit), 3000)
  expect_gt(covered_share(predict(fit, level = 0.99, measure = "quantile"), data$a + scale * qnorm(0.99)), 0.85)
  tiny <- tail_regression(I(1e-9 * y) ~ a + group, data, scale_link = "log")
  expect_close(tiny$scale, 1e-9 * fit$scale, 1e-6)
  data$group <- factor(replace(as.character(data$group), 1:31, c("lone", rep("flat", 30))))
  data$y[2:31] <- 0
  expect_warning(odd <- tail_regression(y ~ group, data, scale_link = "log"), "30 of 3000.*all equal")
  expect_equal(cautioned_share(predict(odd, data[1, ], 0.99), "UnsureScale"), 1)
  expect_refusal(tail_regression(y ~ 0 + a, data, scale_link = "log"), "argument", "intercept")
})

test_that("standard errors match the spread of the coefficients, under skewed noise", {
  set.seed(13)
  data <- data.frame(a = runif(600), b = runif(600), w = rexp(600))
  settings <- list(
    list(weights = data$w), list(scale_link = "log"), list(scale_link = "log", robust = TRUE),
    list(model = "single_index"), list(model = "single_index", smoother = "constant")
  )
  for (own in settings) {
    scale <- if (is.null(own$scale_link)) 1 + 0.6 * data$a + 0.3 * data$b else exp(data$a)
    fits <- replicate(120, simplify = FALSE, {
      data$y <- 6 * data$a + 3 * data$b + scale * (rgamma(600, 3) - 3) / 2
      do.call(tail_regression, c(list(y ~ a + b, data), own))
    })
    errors <- sqrt(rowMeans(sapply(fits, function(fit) diag(vcov(fit, "both")))))
    expect_close(errors, apply(sapply(fits, coef, "both"), 1, sd), 0.22)
  }
})

test_that("simulated responses have the model's law", {
  set.seed(14)
  data <- data.frame(a = runif(3000))
  data$y <- pmax(data$a + (1 + data$a) * rt(3000, 5), -1)
  fit <- tail_regression(y ~ a, data, "censored", -1)
  simulated <- unlist(simulate(fit, 200, 1, data.frame(a = rep(0.5, 500))))
  levels <- c(0.05, 0.8, 0.99)
  expect_close(quantile(simulated, levels, names = FALSE), pmax(0.5 + 1.5 * qt(levels, 5), -1), 0.08)
  expect_identical(simulate(fit, 2, 5), simulate(fit, 2, 5))
})
