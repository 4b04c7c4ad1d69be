additive <- function(formula, data, ...) tail_regression(formula, data, "additive", ...)
quantiles <- function(fit, new, level = 0.999, ...) predict(fit, new, level, "quantile", ...)
uniform_data <- function(n, count) data.frame(matrix(runif(n * count, -1, 1), n))
sizes_of <- function(fit, part) {
  terms <- summary(fit)$terms
  structure(terms$size, names = terms$term)[terms$component == part]
}

penalised <- function(x, y, weights, variances, levels, periods = 0 * levels) {
  call_core(
    rs_penalised_fit,
    x = x, y = y, weights = weights, offset = 0 * y, levels = levels, periods = as.double(periods), has_atom = FALSE,
    variances = variances
  )
}

test_that("the penalised fit at fixed smoothing is that of a literal version", {
  set.seed(1)
  n <- 243
  x <- cbind(rexp(n), runif(n, 0, 30), sample(0:39, n, TRUE), sample(0:2, n, TRUE))
  y <- log(x[, 1]) + sin(x[, 2]) + rnorm(40)[x[, 3] + 1] + rnorm(n)
  weights <- runif(n, 0.2, 2)
  line <- tcrossprod(x[, 1] - weighted.mean(x[, 1], weights))
  priors <- c(
    lapply(
      list(line, reference_curve(x[, 1], reference_knots(x[, 1], 6), weights), reference_cycle(x[, 2], 7, 12, weights)),
      reference_unit, weights
    ),
    list(outer(x[, 4], x[, 4], "=="), outer(x[, 3], x[, 3], "=="))
  )
  variances <- c(30, 80, 50, 5, 200)
  literal <- reference_posterior(Reduce(`+`, Map(`*`, priors, variances / sum(weights))), y, weights)
  expect_equal(penalised(x, y, weights, variances, c(0L, 0L, 40L, 3L), c(0, 7, 0, 0)), literal, tolerance = 1e-8)
})

test_that("the penalised fit at fixed smoothing is that of mgcv", {
  skip_if_not_installed("mgcv")
  set.seed(2)
  data <- data.frame(x = rexp(243), site = factor(sample(20, 243, TRUE)), w = runif(243, 0.2, 2))
  data$y <- log(data$x) + rnorm(20)[data$site] + rnorm(243)
  knots <- reference_knots(data$x, 6)
  size <- weighted.mean(diag(reference_curve(data$x, knots, data$w)), data$w)
  theirs <- mgcv::gam(
    y ~ s(x, bs = "bs", k = 8, m = c(2, 2)) + s(site, bs = "re"),
    data = data, weights = w, knots = list(x = c(-2, -1, knots, 30, 31)), sp = sum(data$w) * c(size / 40, 1 / 90),
    scale = 1, control = list(scalePenalty = FALSE)
  )
  theirs <- predict(theirs, se.fit = TRUE)
  ours <- penalised(cbind(data$x, as.double(data$site) - 1), data$y, data$w, c(1e9, 40, 90), c(0L, 20L))
  expect_equal(ours$fitted, as.vector(theirs$fit), tolerance = 1e-6)
  expect_equal(ours$errors^2 + 1 / sum(data$w), as.vector(theirs$se.fit)^2, tolerance = 1e-6)
})

test_that("a factor's effects are shrunk as the analysis of variance says", {
  set.seed(3)
  data <- data.frame(site = gl(300, 8))
  data$y <- rnorm(300, 0, 0.5)[data$site] + rnorm(2400)
  fit <- additive(y ~ site, data)
  squares <- anova(lm(y ~ site, data))[["Mean Sq"]]
  share <- 1 - squares[2] / squares[1]
  means <- tapply(data$y, data$site, mean) - mean(data$y)
  expect_equal(unname(coef(fit)[2:301]), as.vector(share * means), tolerance = 0.03)
  expect_equal(unname(diag(vcov(fit))[2:301]), rep(share * squares[2] / 8, 300), tolerance = 0.05)
  # The residuals have the noise's own spread, although each row draws its site's location towards it.
  expect_close(sd(residuals(fit) * sigma(fit)), sqrt(squares[2]), 0.01)
})

test_that("each question has its closed form, with many zeros", {
  set.seed(4)
  data <- data.frame(x = runif(60000))
  wet <- function(x) plogis(-1 + 1.5 * x)
  data$y <- (runif(60000) < wet(data$x)) * exp(data$x) * rexp(60000)
  fit <- additive(y ~ x, data)
  new <- data.frame(x = c(0.1, 0.5, 0.9))
  chances <- function(loss) wet(new$x) * exp(-loss / exp(new$x))
  tail <- conditional_tail(fit, new)
  expect_close(tail_probability(tail, c(0, 3))$estimate, c(rbind(chances(0), chances(3))), 0.08)
  # In the middle of the data, the chance of any loss is known about as well as a share of all the rows.
  any <- tail_probability(tail, 0)[2, ]
  expect_gt(any$upper - any$estimate, 1.96 * sqrt(wet(0.5) * (1 - wet(0.5)) / 60000))
  expect_close(unname(mean(tail)), wet(new$x) * exp(new$x), 0.04)
  expect_close(quantiles(fit, new)$estimate, exp(new$x) * log(1000 * wet(new$x)), 0.04)
  expect_close(extreme_shortfall(tail, 0.99)$estimate, exp(new$x) * (1 + log(100 * wet(new$x))), 0.04)
  balance <- function(at) {
    uniroot(function(y) exp(new$x[at]) * (98 * chances(y)[at] + wet(new$x[at])) - y, c(0, 50))$root
  }
  expect_close(predict(fit, new, 0.99)$estimate, vapply(1:3, balance, 0), 0.04)
  expect_equal(limits_of(quantiles(fit, new, c(0.01, 0.3))), rep(0, 18), ignore_attr = TRUE)
  draws <- as.matrix(simulate(fit, 4000, 1, new))
  expect_close(unname(rowMeans(draws > 0)), wet(new$x), 0.08)
  expect_gte(min(draws), 0)
  # Combined rows follow from the rows' own laws.
  own <- matrix(tail_probability(tail, c(0, 2, 9))$estimate, 3)
  combined <- function(how) tail_probability(conditional_tail(fit, new, combine = how), c(0, 2, 9))$estimate
  expect_close(combined("mixture"), rowMeans(own), 0.01)
  expect_close(combined("maximum"), 1 - apply(1 - own, 1, prod), 0.01)
  expect_output(print(fit), "The chance of exceeding the least response depends on x")
})

test_that("a tail may change where the body does not", {
  set.seed(5)
  data <- uniform_data(20000, 2)
  exceeded <- function(x, prob) {
    qnorm(1 - pmax(prob, 0.1)) + (pmin(prob / 0.1, 1)^-(0.2 + 0.2 * x) - 1) / (0.2 + 0.2 * x) / 2
  }
  data$y <- exceeded(data$X1, runif(20000))
  fit <- additive(y ~ X1 + X2, data)
  new <- data.frame(X1 = c(-0.6, 0.6), X2 = 0)
  found <- quantiles(fit, new)
  expect_close(found$estimate, exceeded(new$X1, 0.001), 0.15)
  expect_gt(found$gamma[2], found$gamma[1])
  expect_output(print(fit), "the tail depends on X1")
  linear <- quantiles(tail_regression(y ~ X1 + X2, data), new)
  expect_gt(diff(found$estimate), 2 * diff(linear$estimate))
  expect_match(linear$caution, "model does not fit.*additive")
  expect_equal(found$caution, c("", ""))
})

test_that("an interval adds the errors of the location and the scale to the residuals' own", {
  set.seed(25)
  data <- data.frame(x = rep(0:1, 35))
  data$y <- 4 * data$x + exp(data$x) * rexp(70)
  fit <- additive(y ~ x, data)
  found <- quantiles(fit, data.frame(x = 1), 0.9)
  own <- extreme_quantile(residuals(fit), 0.9, dependence = "none")
  # The residuals absorb the error at the mean row, where the location weighs each row by its precision.
  error <- function(part, weights) {
    lever <- model.matrix(fit)[2, ] - colSums(weights * model.matrix(fit)) / sum(weights)
    qnorm(0.975) * sqrt(drop(lever %*% vcov(fit, part) %*% lever))
  }
  location <- error("location", sigma(fit)^-2) / found$scale
  scale <- error("scale", rep(1, 70))
  shared <- location^2 + 2 * cor(residuals(fit), abs(residuals(fit))) * location * scale * own$estimate
  centre <- asinh(own$estimate)
  upper <- sinh(centre + sqrt((asinh(own$upper) - centre)^2 + (scale * tanh(centre))^2))
  expect_close(found$estimate, found$location + found$scale * own$estimate, 0.002)
  expect_close(found$upper - found$estimate, found$scale * sqrt((upper - own$estimate)^2 + shared), 0.02)
})

test_that("a term that dropped out keeps a sixth of its variance", {
  set.seed(26)
  data <- data.frame(x = runif(4000), idle = 0:1)
  data$y <- 3 * data$x + rep(rnorm(2000), each = 2)
  fit <- additive(y ~ x + idle, data)
  lever <- c(-1, 1) %*% model.matrix(fit, data = data.frame(x = 0.5, idle = 0:1))
  expect_equal(drop(lever %*% coef(fit)), 0)
  expect_close(drop(lever %*% vcov(fit) %*% t(lever)), vcov(lm(y ~ x + idle, data))[3, 3] / 6, 0.05)
})

test_that("intervals cover where the tail's index changes", {
  set.seed(27)
  exceeded <- function(rows, prob) (2 + rows$X2) * qt(1 - prob, 6 - 3 * tanh(2 * rows$X1))
  runs <- replicate(25, {
    data <- uniform_data(5000, 10)
    data$y <- exceeded(data, runif(5000))
    fit <- additive(y ~ ., data)
    found <- quantiles(fit, data[1:200, ], 0.9995)
    truth <- exceeded(data[1:200, ], 0.0005)
    c(mean(found$lower < truth & truth < found$upper), sizes_of(fit, "tail_index")[["X1"]])
  })
  expect_gt(mean(runs[1, ]), 0.92)
  expect_gt(mean(runs[2, ]), 0.03)
})

test_that("without a signal the terms drop out, and the estimate is that of no covariates", {
  set.seed(6)
  runs <- replicate(40, {
    data <- cbind(uniform_data(1000, 4), g = sample(letters[1:5], 1000, TRUE), y = rlnorm(1000))
    fit <- additive(y ~ ., data)
    terms <- summary(fit)$terms
    gap <- log(quantiles(fit, data[1:50, ])$estimate / extreme_quantile(data$y, 0.999)$estimate)
    c(any(terms$size > 0), sqrt(mean(gap^2)), any(grepl(":", terms$term)))
  })
  expect_true(all(rowMeans(runs) < c(0.45, 0.06, 0.2)))
  expect_lt(max(runs[2, runs[1, ] == 0]), 0.005)
})

test_that("beside a signal, most idle terms drop out", {
  set.seed(6)
  shares <- replicate(100, {
    data <- transform(uniform_data(1000, 6), y = 3 * X1 + rnorm(1000))
    idle <- subset(summary(additive(y ~ ., data))$terms, term %in% paste0("X", 2:6))
    c(tapply(idle$size > 0, startsWith(idle$component, "tail"), mean), mean(idle$matters))
  })
  expect_true(all(rowMeans(shares) < c(0.07, 0.13, 0.02)))
})

test_that("pairs are found, up to three, and a formula may name one", {
  set.seed(7)
  data <- cbind(uniform_data(4000, 5), g = sample(c("a", "b"), 4000, TRUE))
  data$y <- with(data, 3 * X1 * X2 + (g == "a") * 3 * X3 + exp(X4 * X5) * rnorm(4000))
  fit <- additive(y ~ ., data)
  expect_setequal(names(which(sizes_of(fit, "location") > 0.2)), c("X1:X2", "X3", "X3:g"))
  expect_equal(names(which(sizes_of(fit, "scale") > 0.1)), "X4:X5")
  new <- data[1:200, ]
  truth <- with(new, 3 * X1 * X2 + (g == "a") * 3 * X3 + exp(X4 * X5) * qnorm(0.99))
  expect_lt(sqrt(mean((quantiles(fit, new, 0.99)$estimate - truth)^2)), 0.25)
  data$y <- data$y + 3 * data$X1 * data$X5
  expect_length(grep(":", names(sizes_of(additive(y ~ ., data), "location"))), 3)
  expect_length(grep(":", names(sizes_of(additive(y ~ . + X2:X1, data), "location"))), 4)
})

test_that("the chance of a loss has pairs too, and a trend within a pair goes on", {
  set.seed(20)
  data <- data.frame(age = runif(20000, 18, 80), sex = sample(c("f", "m"), 20000, TRUE))
  chance <- function(rows) 0.1 + 0.3 * (rows$sex == "m") * exp(-(rows$age - 18) / 15)
  data$y <- (runif(20000) < chance(data)) * rexp(20000)
  new <- data.frame(age = 22, sex = c("f", "m"))
  expect_close(tail_probability(conditional_tail(additive(y ~ age + sex, data), new), 0)$estimate, chance(new), 0.15)
  data <- expand.grid(year = 1961:2020, site = c("a", "b", "c"))
  data$y <- c(0.6, 0, -0.3)[data$site] * (data$year - 1960) + rnorm(180)
  new <- data.frame(year = c(2020, 2050), site = "a")
  found <- suppressWarnings(quantiles(additive(y ~ year + site, data), new, 0.5))
  expect_close(diff(found$estimate), 0.6 * 30, 0.2)
})

test_that("a pair that the model lacks is named in a caution", {
  set.seed(21)
  caution <- function(levels, spread = 2) {
    data <- data.frame(x = runif(6000), g = factor(sample(levels, 6000, TRUE)))
    data$y <- rnorm(levels, 0, spread)[data$g] * data$x + rnorm(6000)
    quantiles(additive(y ~ x + g, data), data[1, ])$caution
  }
  expect_equal(c(caution(20), caution(100, 0)), c("", ""))
  expect_match(caution(100), "lacks the interaction x:g")
})

test_that("a lower tail that changes has a caution, and expectiles do not jump at a half", {
  set.seed(22)
  data <- data.frame(g = gl(2, 2000), y = c(rnorm(2000), -rlnorm(2000)))
  fit <- additive(y ~ g, data)
  new <- data.frame(g = "1")
  expect_equal(has_caution(quantiles(fit, new, c(0.001, 0.999))$caution, "LowerTail"), c(TRUE, FALSE))
  expect_equal(has_caution(tail_probability(conditional_tail(fit, new), c(-3, 3))$caution, "LowerTail"), c(TRUE, FALSE))
  expect_equal(quantiles(additive(as.double(g) * rnorm(4000) ~ g, data), new, 0.001)$caution, "")
  data$y <- as.double(data$g) * rlnorm(4000, 0, 1.5)
  expect_gt(diff(predict(additive(y ~ g, data), new, c(0.499, 0.5))$estimate), 0)
})

test_that("the lower limits of a mean stay below it", {
  set.seed(10)
  data <- data.frame(x = runif(2000), z = runif(2000))
  data$y <- rexp(2000) * (1 + 3 * data$x)
  found <- predict(additive(y ~ x + z, data), data[1:300, ], 0.99)
  expect_lt(max(found$lower / found$estimate), 0.97)
})

test_that("an exposure as an offset or a weight, and an atom above the least value, have a caution", {
  set.seed(23)
  data <- data.frame(x = runif(5000), exposure = runif(5000, 0.05, 1))
  data$y <- (runif(5000) < 0.3 * data$exposure) * rexp(5000, 0.01)
  caution <- function(fit) quantiles(fit, data[1, ])$caution
  expect_match(caution(additive(y ~ x + offset(log(exposure)), data)), "logarithm as offset")
  expect_match(caution(tail_regression(y ~ x, data, "additive", weights = exposure)), "does not fit")
  expect_equal(caution(tail_regression(y ~ x + log(exposure), data, "additive", weights = exposure)), "")
  expect_match(caution(additive(c(-20, y[-1]) ~ x, data)), "responses are 0.*1 lie below")
})

test_that("a cycle is drawn for one period, and dates keep their kind", {
  set.seed(24)
  data <- data.frame(date = as.Date("1961-01-01") + 7 * 0:3078)
  data$y <- 10 * sin(2 * pi * as.double(data$date) / 365.25) + rnorm(3079)
  fit <- additive(y ~ date, data, cyclic = c(date = 365.25))
  expect_close(range(term_curves(fit, 0.5)[[1]]$result$estimate), c(-10, 10), 0.03)
  expect_refusal(predict(fit, data.frame(date = as.POSIXct("2005-04-01")), 0.99), "data", "fitted as Date")
})

test_that("a measure rises with its level, in any units and any order of the rows", {
  set.seed(8)
  data <- data.frame(x = rexp(2500), day = sample(365, 2500, TRUE), few = sample(3, 2500, TRUE))
  data$flag <- runif(2500) < 0.3
  data$y <- data$few + sin(data$day / 58) + (1 + data$flag) * rt(2500, 2.5 + 3 * data$x)
  levels <- plogis(seq(-8, 12, 0.5))
  run <- function(data, new, period, measure = "quantile") {
    found <- predict(additive(y ~ ., data, cyclic = c(day = period)), new, levels, measure)
    as.matrix(as.data.frame(found)[c("estimate", "lower", "upper")])
  }
  found <- run(data, data[1:8, ], 365)
  for (values in list(found, run(data, data[1:8, ], 365, "expectile"))) {
    expect_true(all(diff(matrix(values[, 1], length(levels))) > 0))
    expect_true(all(values[, 2] < values[, 1] & values[, 1] < values[, 3]))
  }
  other <- transform(data, y = 1e7 * y + 1e9, x = 5 - x * -1e-6, day = day * 24)
  expect_equal((run(other[2500:1, ], other[1:8, ], 365 * 24) - 1e9) / 1e7, found, tolerance = 1e-5)
  expect_identical(withr::with_options(list(expectail.threads = 1), run(data, data[1:8, ], 365)), found)
  expect_equal(run(data, transform(data[1:8, ], day = day + 730), 365), found)
})

test_that("a trend goes on as a line, with a wider interval and a flag", {
  set.seed(9)
  data <- data.frame(x = runif(2000), idle = runif(2000))
  data$y <- 10 * data$x^2 + rnorm(2000)
  fit <- additive(y ~ x + idle, data)
  new <- data.frame(x = c(0.9, 1.2, 1.4, 1.6), idle = 0.5)
  expect_warning(found <- quantiles(fit, new), class = "expectail_warning_range")
  expect_equal(diff(found$location[-1], differences = 2), 0)
  expect_close(diff(found$location)[3], 0.2 * 20, 0.15)
  expect_true(all(diff(found$upper - found$lower) > 0))
  expect_equal(has_caution(found$caution, "OutsideRange"), c(FALSE, TRUE, TRUE, TRUE))
  # A term that dropped out is not known to be zero.
  found <- suppressWarnings(quantiles(fit, data.frame(x = 0.5, idle = c(0.5, 6))))
  expect_equal(found$location[1], found$location[2])
  expect_gt(diff(found$upper - found$lower), 0.3)
  found <- suppressWarnings(quantiles(additive(y * exp(x) ~ x, data), data.frame(x = c(0.5, 1e6))))
  expect_equal(found$status[2], status_text("Overflow"))
})

test_that("500 sites of very different sizes are pooled, and a new one gets the pooled law", {
  set.seed(10)
  exceeded <- function(prob) 30 + 90 * ((-log1p(-prob))^-0.1 - 1)
  for (spread in c(0.3, 1.5)) {
    levels <- rlnorm(500, 0, spread)
    site <- sample(500, 6000, TRUE, rlnorm(500, 0, 1.2))
    data <- data.frame(site = paste0("s", site), y = levels[site] * exceeded(runif(6000)))
    fit <- expect_silent(additive(y ~ site, data))
    seen <- sort(unique(site))
    found <- quantiles(fit, data.frame(site = c(paste0("s", seen), "new")), 0.99)
    own <- found[seq_along(seen), ]
    truth <- levels[seen] * exceeded(0.01)
    expect_lt(sqrt(mean(log(own$estimate / truth)^2)), 0.2)
    expect_gt(mean(own$lower < truth & truth < own$upper), 0.9)
    new <- found[nrow(found), ]
    expect_close(new$estimate, exceeded(0.01), 0.2)
    expect_close(log(new$upper / new$estimate), 1.96 * spread, 0.15)
    expect_equal(found$caution, c(rep("", length(seen)), "new level"))
    expect_output(print(fit), "multiply")
  }
  # The residual of a lone row would show its site, and not the noise.
  expect_equal(length(fit$residuals), 6000 - sum(table(site) == 1))
  # Effects that add may be so skewed that a plain step of the scale would overshoot. Negative values cannot multiply.
  data <- data.frame(site = factor(site), y = 30 * levels[site] + exceeded(runif(6000)) - 50)
  found <- quantiles(suppressWarnings(additive(y ~ site, data)), data.frame(site = factor(seen)), 0.99)
  expect_lt(sqrt(mean(log((found$estimate + 50) / (30 * levels[seen] + exceeded(0.01)))^2)), 0.3)
})

test_that("effects multiply only where that fits, also beside long records or a stray zero", {
  set.seed(19)
  noise <- function(n) 30 - 9 * log(rexp(n))
  data <- data.frame(site = gl(40, 25))
  expect_false(additive(30 * rlnorm(40, 0, 1.5)[site] + noise(1000) ~ site, data)$multiplies)
  expect_true(additive(c(0, (rlnorm(40)[site] * noise(1000))[-1]) ~ site, data)$multiplies)
  data <- data.frame(site = factor(rep(1:70, rep(c(8, 500), c(50, 20)))))
  expect_true(additive(rlnorm(70)[site] * noise(10400) ~ site, data)$multiplies)
  expect_false(additive(rlnorm(70)[site] * noise(10000) ~ site, data[-(1:400), , drop = FALSE])$multiplies)
})

test_that("a few factor levels do not let a row's own response into its tail", {
  set.seed(11)
  data <- data.frame(g = gl(2, 1500))
  data$y <- as.double(data$g) * rlnorm(3000)
  expect_close(quantiles(additive(y ~ g, data), data.frame(g = c("1", "2")), 0.99)$estimate, 1:2 * qlnorm(0.99), 0.15)
})

test_that("weights, offsets and missing covariates are honoured", {
  set.seed(12)
  data <- data.frame(x = runif(2000), base = rnorm(2000, 0, 9), w = rexp(2000))
  data$y <- 3 * data$x + exp(data$x) * rt(2000, 5)
  new <- data.frame(x = c(0.2, 0.8), base = c(100, -5))
  plain <- limits_of(quantiles(additive(y ~ x, data), new))
  expect_equal(limits_of(quantiles(additive(y + base ~ x + offset(base), data), new)), plain + new$base)
  expect_equal(limits_of(quantiles(tail_regression(y ~ x, data, "additive", weights = 0 * w + 7), new)), plain)
  expect_equal(
    limits_of(quantiles(tail_regression(y ~ x, data, "additive", weights = w * (base > 0)), new)),
    limits_of(quantiles(tail_regression(y ~ x, data[data$base > 0, ], "additive", weights = w), new))
  )
  halves <- tail_regression(y + 5 * (base > 0) ~ x, data, "additive", weights = ifelse(base > 0, 4, 1))
  expect_close(mean(fitted(halves) - 3 * data$x), 4, 0.08)
  expect_match(quantiles(tail_regression(y / sqrt(w) ~ x, data, "additive", weights = w), new)$caution, "does not fit")
  data$x[c(3, 9)] <- NA
  fit <- tail_regression(y ~ x, data, "additive", na.action = na.exclude)
  expect_output(print(fit), "1,998 observations \\(2 with missing values left out\\)")
  expect_equal(which(is.na(suppressWarnings(predict(fit, level = 0.99, measure = "quantile"))$estimate)), c(3, 9))
})

test_that("one huge response or a tail without a mean does not rule the fit", {
  set.seed(13)
  data <- uniform_data(3000, 2)
  data$y <- exp(data$X1) * rlnorm(3000)
  new <- data.frame(X1 = c(-0.5, 0.5), X2 = 0)
  clean <- quantiles(additive(y ~ ., data), new, 0.99)
  data$y[1] <- 1e9
  found <- quantiles(additive(y ~ ., data), new, 0.99)
  expect_close(limits_of(found), limits_of(clean), 0.25)
  expect_true(all(has_caution(found$caution, "Outlier")))
  data$y <- 5 * data$X1 + rcauchy(3000)
  expect_close(quantiles(additive(y ~ ., data), new, 0.75)$estimate, 5 * new$X1 + 1, 0.3)
})

test_that("correlation in time is not taken for a curve", {
  set.seed(14)
  sizes <- replicate(8, {
    data <- data.frame(date = as.Date("2000-01-01") + 1:1500, x = sqrt(1:1500))
    data$y <- as.double(arima.sim(list(ar = 0.9), 1500))
    c(sizes_of(additive(y ~ x, data), "location"), sizes_of(additive(y ~ x, data[-1]), "location"))
  })
  expect_lt(mean(sizes[1, ]), mean(sizes[2, ]) / 2)
})

test_that("a short record has no tail of its own, and a capped response has a caution", {
  set.seed(15)
  data <- data.frame(year = 1951:2020, y = 0.4 * 1:70 - 5 * log(rexp(70)))
  expect_output(print(additive(y ~ year, data)), "location depends on year.*cannot show")
  data <- data.frame(x = runif(2000), y = pmin(rlnorm(2000), 8))
  for (model in c("additive", "linear")) {
    fit <- tail_regression(y ~ x, data, model)
    expect_match(quantiles(fit, data[1, ])$caution, "past capped data.*largest value, 8")
  }
})

test_that("the generics agree with each other, and the plots draw", {
  set.seed(16)
  data <- data.frame(x = runif(1500), `my z` = runif(1500), check.names = FALSE)
  data$g <- sample(c("a", "b", "c"), 1500, TRUE)
  data$y <- sin(5 * data$x) * (1 + 2 * (data$g == "a")) + exp(data$`my z`) * rnorm(1500)
  fit <- tail_regression(y ~ ., data, "additive")
  design <- model.matrix(fit)
  expect_equal(drop(design %*% coef(fit)), fitted(fit))
  expect_equal(drop(exp(design %*% coef(fit, "scale"))), sigma(fit))
  expect_equal(model.matrix(fit, data = data[4:5, 1:3]), design[4:5, ])
  expect_equal(confint(fit, part = "scale")[, 2] - coef(fit, "scale"), qnorm(0.975) * sqrt(diag(vcov(fit, "scale"))))
  expect_equal(fitted(fit) + residuals(fit, "response"), data$y, ignore_attr = TRUE)
  expect_close(mean(abs(residuals(fit))), 1, 0.01)
  # The size of a term is the standard deviation of its part of the fit.
  own <- startsWith(colnames(design), "my z")
  expect_close(sizes_of(fit, "scale")[["my z"]], sd(design[, own] %*% coef(fit, "scale")[own]), 1e-3)
  own <- startsWith(colnames(design), "x:g")
  expect_close(sizes_of(fit, "location")[["x:g"]], sd(design[, own] %*% coef(fit)[own]), 1e-3)
  expect_output(print(summary(fit)), "location depends on x.*x:g.*scale depends on my z.*tail_index")
  expect_equal(names(sizes_of(update(fit, . ~ x), "location")), "x")
  panels <- term_curves(fit, 0.99, measure = "shortfall")
  expect_equal(lapply(panels, `[[`, "names"), list("x", "my z", "g", c("x", "g")))
  expect_equal(limits_of(panels[[3]]$result), limits_of(predict(fit, panels[[3]]$rows, 0.99, "shortfall")))
  for (which in c("terms", "risk", "volatility", "residuals")) expect_draws(plot(fit, which))
  expect_equal(model_axis(additive(y ~ g, data))$type, "p")
  expect_draws(plot(tail_regression(y ~ x + g, data), "terms", measure = "quantile"))
  skip_if_not_installed("generics")
  expect_equal(generics::tidy(fit)$estimate, unname(coef(fit, "both")))
  expect_equal(generics::augment(fit, newdata = data[1:3, ])$.scale, unname(sigma(fit)[1:3]))
  expect_equal(generics::glance(fit)$model, "additive")
})

test_that("a line's Bayes factor is the ratio of its marginal likelihoods", {
  set.seed(17)
  data <- data.frame(x = sample(0:1, 4000, TRUE))
  data$y <- 0.15 * data$x + runif(4000, -2, 2)
  fit <- additive(y ~ x, data)
  z <- summary(lm(y ~ x, data))$coefficients[2, 3]
  shrunk <- diff(tapply(fitted(fit), data$x, mean)) / coef(lm(y ~ x, data))[[2]]
  ratio <- dnorm(z, 0, sqrt(1 / (1 - shrunk)), log = TRUE) - dnorm(z, log = TRUE)
  expect_close(summary(fit)$terms$log_bayes_factor[1], unname(ratio), 0.02)
})

test_that("what the model cannot take gets a clear error", {
  set.seed(18)
  data <- data.frame(x = runif(500), z = runif(500), g = gl(5, 100), y = rnorm(500), id = paste0("r", 1:500))
  for (model in c("additive", "linear")) expect_refusal(tail_regression(y ~ s(x), data, model), "data", "write x alone")
  expect_refusal(additive(y ~ poly(x, 2), data), "argument", "several columns")
  expect_refusal(additive(y ~ x:z:g, data), "argument", "more than two")
  expect_refusal(additive(y ~ x + (1 | z), data), "argument", "lme4")
  expect_refusal(additive(y ~ 1, data), "argument", "no covariate")
  expect_refusal(additive(y ~ x + id, data), "data", "`id` has 500 levels")
  expect_refusal(additive(y ~ x * gl(100, 5), data), "data", "too many levels")
  expect_refusal(additive(y ~ x, data[1:24, ]), "data", "too few")
  expect_refusal(additive(as.double(y > 0) ~ x, data), "data", "only two values")
  expect_refusal(additive(2 * x ~ x, data), "undefined", "exactly")
  expect_refusal(additive(y ~ I(1 / (x > 0.5)), data), "data", "infinite")
  expect_refusal(additive(y ~ x, data, cyclic = 1), "argument", "named")
  expect_refusal(additive(y ~ x + g, data, cyclic = c(g = 5)), "argument", "no numeric covariate")
  expect_refusal(additive(y ~ x, data, cyclic = c(x = 365)), "argument", "tenth of its period")
  expect_refusal(tail_regression(y ~ x, data, cyclic = c(x = 1)), "argument", "additive")
  expect_refusal(additive(y ~ x, data, robust = TRUE), "argument", "linear")
  fit <- additive(y ~ x + g, data, cyclic = c(x = 2))
  expect_refusal(predict(fit, data[1, ], 0.99, interval = "bootstrap"), "argument", "no bootstrap")
  expect_refusal(vcov(fit, "both"), "argument", "alone")
  expect_refusal(predict(fit, data.frame(x = 0.5, g = 1), 0.99), "data", "type")
  expect_warning(predict(fit, data.frame(x = 1.5, g = "1"), 0.99), class = "expectail_warning_range")
  if (requireNamespace("car", quietly = TRUE)) {
    for (use in list(car::Anova, car::vif, car::Boot)) expect_refusal(use(fit), "argument", "shrunk")
  }
  withr::local_options(expectail.max_memory = 1e5)
  expect_refusal(additive(y ~ x, data), "limit", "rows")
  expect_refusal(conditional_tail(fit, combine = "mixture"), "limit", "combined rows")
})
