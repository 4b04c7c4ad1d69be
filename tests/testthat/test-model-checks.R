uniform_cases <- function(n, p) data.frame(matrix(runif(n * p, -1, 1), n))
is_misfit <- function(fit) "Misfit" %in% cautions(fit)$code
misfit_share <- function(replicates, draw) mean(replicate(replicates, is_misfit(draw())))

# The same evenly spread normal noise at each of `count` values of x, stretched by `scale` of that value.
stretched_cases <- function(count, each, scale) {
  x <- rep(seq(-1, 1, length.out = count), each = each)
  data.frame(x, y = scale(x) * qnorm(ppoints(each)))
}

test_that("the size of a misfit is that of the quantile in the worst rows, in the fit and in its predictions", {
  cases <- stretched_cases(3, 2000, function(x) 1 + (x == 0))
  fit <- tail_regression(y ~ x, cases)
  scale <- model_checks(fit)["scale", ]
  true <- quantile(cases$y[cases$x == 0], 0.99, names = FALSE) / quantile(cases$y, 0.99, names = FALSE) - 1
  expect_equal(unname(scale[c("share", "level", "excess")]), c(1 / 3, 0.99, true), tolerance = 0.01)
  said <- sprintf("worst 33%% of the rows, the 99%% quantile is about %.0f%% .give or take \\d+. higher", 100 * true)
  risk <- predict(fit, data.frame(x = 0), 0.999)
  tail <- conditional_tail(fit, data.frame(x = 0))
  for (shown in list(fit, risk, tail_probability(tail, 5), tail_index(tail))) {
    expect_match(gsub("\\s+", " ", printed(shown)), paste0(said, ".*model = \"additive\""))
  }
  expect_match(risk$caution, "^model does not fit: [^;]*$")
  expect_length(fit$checks, 3)
  expect_equal(model_checks(tail_regression(I(7 + 1e6 * y) ~ x, cases)), model_checks(fit), tolerance = 1e-3)
  expect_equal(model_checks(replace(fit, "misfit", NULL)), model_checks(fit))
})

test_that("a clear misfit that is too small to matter raises no caution, except in the lower tail", {
  fit <- tail_regression(y ~ x, stretched_cases(3, 20000, function(x) 1 + 0.06 * (x == 0)))
  expect_lt(fit$checks[2], 1e-6)
  expect_false(is_misfit(fit))
  expect_match(gsub("\\s+", " ", printed(fit)), "too small to matter.*about 4%")
  expect_equal(has_caution(predict(fit, data.frame(x = 0), c(0.001, 0.999))$caution, "Misfit"), c(TRUE, FALSE))
  expect_true(is_misfit(tail_regression(y ~ x, stretched_cases(3, 20000, function(x) 1 + 0.2 * (x == 0)))))
  # Fewer rows cannot show that such a misfit is small.
  expect_true(is_misfit(tail_regression(y ~ x, stretched_cases(3, 2000, function(x) 1 + 0.12 * (x == 0)))))
})

test_that("a large misfit in a few rows is not averaged away", {
  set.seed(1)
  cases <- data.frame(x = rnorm(40000))
  cases$y <- ifelse(abs(cases$x) > 2.3, 0.6, 1) * rnorm(40000)
  scale <- model_checks(tail_regression(y ~ x, cases))["scale", ]
  expect_lt(scale[["share"]], 0.06)
  expect_lt(scale[["excess"]], -0.12)
})

test_that("few rows are measured at a lower level, and very few not at all", {
  size_in <- function(count) {
    cases <- data.frame(a = rep(0:1, c(2000, count)), x = 0)
    cases$x[cases$a == 0] <- rep(c(-1, 1), each = 1000)
    cases$y <- c(rep(qnorm(ppoints(1000)), 2), 3 + qnorm(ppoints(count)))
    tail_regression(y ~ x, cases)
  }
  expect_equal(model_checks(size_in(100))["location", "level"], 0.95)
  expect_true(is.na(model_checks(size_in(19))["location", "level"]))
  expect_match(gsub("\\s+", " ", printed(size_in(19))), "does not fit[^%]*additive")
})

test_that("the size is not inflated by the search for the worst rows", {
  set.seed(2)
  sizes <- replicate(150, {
    cases <- uniform_cases(1000, 8)
    cases$y <- rnorm(1000, 0, exp(0.2 * cases$X1^2))
    found <- model_checks(tail_regression(y ~ ., cases))["scale", ]
    c(abs(found[["excess"]]), found[["share"]])
  })
  # The worst fifth of the rows is off by 9%.
  expect_lt(abs(mean(sizes[1, ], na.rm = TRUE) - 0.09), 0.03)
  expect_lt(mean(sizes[2, ] < 0.1, na.rm = TRUE), 0.1)
})

test_that("a tail that changes along one covariate of ten is found, also under splines", {
  set.seed(3)
  formula <- reformulate(sprintf("splines::ns(X%d, 4)", 1:10), "y")
  expect_gte(misfit_share(25, function() {
    cases <- uniform_cases(5000, 10)
    cases$y <- (4 - cases$X1^2 - 2 * cases$X2^2) * rt(5000, 6 - 3 * tanh(2 * cases$X1))
    tail_regression(formula, cases, scale_link = "log")
  }), 0.8)
})

test_that("a step in the scale is found under the log link", {
  set.seed(4)
  expect_gte(misfit_share(30, function() {
    cases <- uniform_cases(2000, 10)
    tail_regression(y ~ ., cbind(cases, y = (1 + (cases$X1 > 0)) * rt(2000, 4)), scale_link = "log")
  }), 0.8)
})

test_that("a change in the far upper tail alone is found", {
  set.seed(5)
  expect_gte(misfit_share(30, function() {
    noise <- rnorm(5000)
    cases <- uniform_cases(5000, 5)
    tail_regression(y ~ ., cbind(cases, y = noise + pmax(noise - 1.3, 0) * expm1(cases$X1 / 2)))
  }), 0.8)
})

test_that("large residuals in rare levels of a factor seldom raise the caution", {
  set.seed(5)
  expect_lte(misfit_share(60, function() {
    cases <- data.frame(group = factor(c(rep(1:10, 30), rep(0, 4700))), y = rt(5000, 3))
    suppressWarnings(tail_regression(y ~ group, cases, scale_link = "log", robust = TRUE))
  }), 0.1)
})

test_that("one wild residual does not hide a tail that differs", {
  set.seed(6)
  expect_gte(mean(replicate(30, {
    cases <- data.frame(a = 0:1, y = c(rbind(rnorm(1000), rt(1000, 3))))
    cases$y[1] <- 100
    tail_regression(y ~ a, cases, robust = TRUE)$checks[3] < misfit_level
  })), 0.8)
})

test_that("a misfit that waves along a covariate is not too small to matter", {
  set.seed(7)
  data <- data.frame(x = runif(5000))
  data$y <- sin(8 * pi * data$x) + rnorm(5000)
  expect_true("Misfit" %in% model_cautions(tail_regression(y ~ x, data)))
})
