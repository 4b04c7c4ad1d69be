set.seed(1)
cases <- data.frame(a = runif(500), b = runif(500), group = gl(2, 1, 500), w = rexp(500))
cases$y <- pmax(1 + 2 * cases$a + cases$b + (1 + cases$a) * rt(500, 6), 0)
cases$a[3] <- cases$y[10] <- NA
regression <- function(...) {
  eval(substitute(tail_regression(y ~ a + b, cases, na.action = na.exclude, ...)), parent.frame())
}
fits <- list(
  linear = regression(weights = w), robust = regression(robust = TRUE), log = regression(scale_link = "log"),
  index = regression("single_index", weights = w), paper = regression("single_index", smoother = "constant"),
  censored = regression("censored", 0, offset = b),
  expectile = expectile_regression(y ~ a + b, cases, 0.8, w, na.action = na.exclude),
  expectiles = expectile_regression(y ~ a + b, cases, c(0.3, 0.8), na.action = "na.exclude"),
  garch = arma_garch(dax[1:500])
)

test_that("every generic serves every class of fit", {
  skip_if_not_installed("generics")
  skip_if_not_installed("ggplot2")
  by_row <- function(values) {
    NROW(values) == 500 && (is_garch || all(is.na(as.matrix(values)[c(3, 10), ])) && !is.na(as.matrix(values)[4]))
  }
  holds <- alist(
    coef = all(is.finite(coef(fit))),
    vcov = isSymmetric(vcov(fit)) && nrow(vcov(fit)) == length(coef(fit)) && all(diag(vcov(fit)) > 0),
    confint = all(confint(fit)[, 1] < confint(fit, level = 0.5)[, 1] & confint(fit)[, 2] > c(coef(fit))),
    print = length(capture.output(print(fit))) > 3,
    summary = any(grepl("Std. Error|std_error", capture.output(print(summary(fit))))),
    tidy = all.equal(generics::tidy(fit)$std.error[seq_along(coef(fit))], unname(sqrt(diag(vcov(fit))))),
    tidy = all.equal(generics::tidy(fit, TRUE)$conf.low[seq_along(coef(fit))], unname(confint(fit)[, 1])),
    glance = all(generics::glance(fit)$nobs == nobs(fit)),
    augment = all.equal(generics::augment(fit)$.fitted, as.vector(fitted(fit))),
    augment = all.equal(generics::augment(fit)$.resid, as.vector(residuals(fit, type = "response"))),
    fitted = by_row(fitted(fit)),
    residuals = by_row(residuals(fit, type = "response")) && (is_garch || NROW(residuals(fit)) == 500),
    nobs = nobs(fit) == if (is_garch) 500 else 498,
    update = identical(coef(update(fit)), coef(fit)),
    predict = is_garch || by_row(matrix(own()$estimate, 500, byrow = TRUE)),
    simulate = inherits(fit, "expectail_expectile_fit") || by_row(simulate(fit, 2, seed = 1)),
    autoplot = length(ggplot2::ggplot_build(ggplot2::autoplot(fit))$data) > 1
  )
  with_formula <- alist(
    model.frame = identical(dim(model.frame(fit)[c("y", "a", "b")]), c(498L, 3L)),
    model.matrix = identical(model.matrix(fit), model.matrix(lm(y ~ a + b, cases))),
    formula = identical(deparse(formula(fit)), "y ~ a + b"),
    weights = is.null(fit$call$weights) || by_row(weights(fit)),
    update = NROW(coef(update(fit, . ~ . + group))) == NROW(coef(fit)) + 1,
    augment = identical(generics::augment(fit, cases)$group[1:500], cases$group),
    augment = all.equal(generics::augment(fit, NULL, cases[4:6, ])$.fitted, as.vector(as.matrix(fitted(fit))[4:6, ]))
  )
  for (name in names(fits)) {
    fit <- fits[[name]]
    is_garch <- name == "garch"
    own <- function() if (inherits(fit, "expectail_model")) predict(fit, level = 0.99) else predict(fit)
    checks <- c(holds, if (!is_garch) with_formula)
    for (at in seq_along(checks)) expect_true(eval(checks[[at]]), label = paste(names(checks)[at], "of", name))
    expect_draws(plot(fit))
    if (!is_garch) expect_refusal(generics::augment(fit, cases[500:1, ]), "data", "their order")
  }
})

test_that("predictions carry their covariates, print them, and plot against the one that varies", {
  for (fit in list(fits$linear, fits$expectile)) {
    run <- function(new) if (inherits(fit, "expectail_model")) predict(fit, new, 0.99) else predict(fit, new)
    along <- run(data.frame(a = 0.5, b = 1:9 / 10, unused = 1))
    expect_equal(as.list(along[covariate_columns(along)]), list(a = rep(0.5, 9), b = 1:9 / 10))
    expect_output(print(along), "series +a +b +level")
    curve <- prediction_layers(along, "auto")$curves
    expect_equal(c(curve$at, curve$estimate), c(along$b, along$estimate))
    grid <- run(expand.grid(a = 1:9 / 10, b = c(0.2, 0.8)))
    expect_equal(unique(prediction_layers(grid, "auto")$curves$curve), c("b = 0.2", "b = 0.8"))
    for (call in alist(plot(along), plot(grid, "b"), plot(run(cases[11:40, ])), plot(along[1, ]))) {
      expect_draws(eval(call))
    }
  }
  renamed <- tail_regression(y ~ log(level) + group, transform(cases, level = exp(a)))
  result <- predict(renamed, data.frame(level = 2, group = c("1", "2")), 0.99)
  expect_equal(c(result$level, result$covariate_level), c(0.99, 0.99, 2, 2))
  expect_equal(prediction_layers(result, "auto")$ticks, c("1", "2"))
  expect_null(prediction_layers(predict(fits$linear, cases[1:2, ], 0.99, k = 40:50), "auto"))
})

test_that("only data with a time order get the Ljung-Box test and its caution", {
  set.seed(2)
  series <- data.frame(x = runif(400))
  series$y <- series$x + as.vector(arima.sim(list(ar = 0.6), 400))
  printed <- function(data) paste(capture.output(summary(tail_regression(y ~ x, data))), collapse = " ")
  expect_no_match(printed(series), "Ljung|independent")
  dated <- cbind(series, day = format(as.Date("2020-01-01") + 1:400))
  for (data in list(ts(series), dated, dated[sample(400), ])) expect_match(printed(data), "not independent.*Ljung-Box")
  expect_equal(cautioned_share(predict(tail_regression(y ~ x, dated), dated[1, ], 0.99), "DependentResiduals"), 1)
})

test_that("confint() picks rows as R indexes them, for every fit and for results", {
  for (fit in c(fits, list(extreme_expectile(dax, c(0.99, 0.995, 0.999))))) {
    all <- confint(fit)
    flags <- seq_len(nrow(all)) == 2
    for (parm in list(-1, 2:1, c(0, -2), flags, TRUE, rownames(all)[2], integer(), -seq_along(flags))) {
      expect_identical(confint(fit, parm), all[parm, , drop = FALSE])
    }
    for (parm in list(c(-1, 2), 99, -99, 1.5, NA, NA_real_, c(flags, TRUE), "typo", factor(2), list(1))) {
      expect_refusal(confint(fit, parm), "argument", "`parm`")
    }
  }
  expect_equal(confint(fits$garch, level = 0.9), confint.default(fits$garch, level = 0.9))
  expect_equal(rownames(confint(fits$expectiles, "a")), c("0.3:a", "0.8:a"))
})

test_that("`complete` keeps or drops the coefficients that are missing", {
  for (fit in c(fits, list(extreme_expectile(dax, c(0.99, 0.999))))) {
    for (generic in c(coef, vcov)) {
      expect_identical(generic(fit, complete = FALSE), generic(fit))
      expect_refusal(generic(fit, complete = NA), "argument", "`complete`")
      expect_refusal(generic(fit, complet = FALSE), "argument", "`complet`")
    }
  }
  aliased <- y ~ a + I(2 * a) + b
  for (complete in c(TRUE, FALSE)) {
    fit <- expectile_regression(aliased, cases, 0.5)
    expect_equal(coef(fit, complete = complete), coef(lm(aliased, cases), complete = complete))
    expect_equal(is.na(vcov(fit, complete = complete)), is.na(vcov(lm(aliased, cases), complete = complete)))
  }
  several <- update(fits$expectiles, aliased)
  expect_equal(vcov(several, complete = FALSE), vcov(fits$expectiles))
  expect_equal(coef(several, complete = FALSE), coef(fits$expectiles))
  result <- suppressWarnings(predict(fits$expectile, data.frame(a = c(NA, 0.5), b = 0.5)))
  expect_equal(vcov(result, complete = FALSE), vcov(result[2, ]), ignore_attr = TRUE)
  expect_equal(rownames(vcov(result, complete = FALSE)), names(coef(result))[2])
})

test_that("model.matrix() and model.frame() read other data as they do for lm()", {
  formula <- y ~ poly(b, 2) + a + group
  peer <- lm(formula, cases, b > 0.1, w, na.exclude)
  other <- droplevels(cases[seq(1, 40, 2), ])
  own <- list(
    expectile_regression(formula, cases, 0.7, w, b > 0.1, na.exclude),
    tail_regression(formula, cases, subset = b > 0.1, weights = w, na.action = na.exclude, scale_link = "log")
  )
  for (fit in own) {
    expect_equal(model.matrix(fit, data = other), model.matrix(peer, data = other))
    expect_equal(model.frame(fit, data = other), model.frame(peer, data = other), ignore_attr = "terms")
    new <- data.frame(b = cases$b[1], a = cases$a[1], group = "1")
    expect_equal(model.matrix(fit, data = new)[1, ], model.matrix(peer)["1", ])
    for (bad in list(transform(new, group = "3"), transform(new, a = "x"), new[-1])) {
      expect_refusal(model.matrix(fit, data = bad), "data", "`data`")
    }
    expect_refusal(model.matrix(fit, dat = other), "argument", "`dat`")
  }
})

test_that("update() gives its call on request", {
  for (fit in fits) expect_identical(coef(eval(update(fit, evaluate = FALSE))), coef(fit))
  call <- update(fits$garch, x = dax[1:600], arma = c(0, 0), evaluate = FALSE)
  expect_identical(call$x, quote(dax[1:600]))
  expect_equal(eval(call), update(fits$garch, x = dax[1:600], arma = c(0, 0)))
  expect_refusal(update(fits$garch, evalute = FALSE), "argument", "`evalute`")
  expect_refusal(update(fits$garch, amra = 0:1, evaluate = FALSE), "argument", "`amra`")
  expect_refusal(update(fits$linear, evalute = FALSE), "argument", "`evalute`")
})

test_that("simulations say how to draw them again", {
  for (fit in c(fits[c("linear", "index", "censored", "garch")], list(fit_tail(rivers)))) {
    before <- .Random.seed
    expect_identical(attr(simulate(fit, seed = 7), "seed"), attr(simulate(lm(dist ~ 1, cars), seed = 7), "seed"))
    expect_identical(.Random.seed, before)
    drawn <- simulate(fit, 2)
    expect_identical(attr(drawn, "seed"), before)
    expect_null(attributes(drawn$sim_1))
    assign(".Random.seed", attr(drawn, "seed"), globalenv())
    expect_identical(simulate(fit, 2), drawn)
  }
})
