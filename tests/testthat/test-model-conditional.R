# y = 5 + 2x + (1 + x) E, where each x has the quantiles of a standard exponential E in a random order.
exact_fit <- withr::with_seed(1, {
  x <- sample(rep(c(0, 0.5, 1), 20000))
  noise <- ave(x, x, FUN = function(group) sample(qexp(ppoints(length(group)))))
  tail_regression(y ~ x, data.frame(x, y = 5 + 2 * x + (1 + x) * noise))
})
rows <- data.frame(x = c(0.1, 0.6, 0.9))
start <- 5 + 2 * rows$x
spread <- 1 + rows$x
chances <- function(loss) pexp(loss - start, 1 / spread, lower.tail = FALSE)

linear_data <- function(n = 1000, noise = rt(n, 5)) {
  x <- runif(n)
  data.frame(date = as.Date("2000-01-01") + seq_len(n), x, z = runif(n), y = 20 + 2 * x + (1 + x) * noise)
}

test_that("each question about a case has its closed form", {
  tail <- conditional_tail(exact_fit, rows)
  expect_close(tail_probability(tail, c(8, 15))$estimate, c(rbind(chances(8), chances(15))), 0.03)
  expect_close(layer_premium(tail, 10, 3)$estimate, spread * (chances(10) - chances(13)), 0.02)
  expect_close(layer_premium(tail, 0)$estimate, start + spread, 0.002)
  expect_close(return_level(tail, 50, per_year = 20)$estimate, start + spread * log(1000), 0.01)
  expect_close(return_period(tail, 15, per_year = 20)$estimate, 1 / (20 * chances(15)), 0.03)
  expect_close(unname(mean(tail)), start + spread, 0.002)
  expect_close(c(quantile(tail, c(0.6, 0.99))), c(start + outer(spread, -log(c(0.4, 0.01)))), 0.005)
  expect_close(density(tail, 9), chances(9) / spread, 0.03)
  expect_equal(c(tail_probability(tail, 0)$estimate, density(tail, 0)), rep(1:0, each = 3))
  draws <- matrix(simulate(tail, n = 2e5, seed = 1)$sim_1, ncol = 3)
  expect_close(colMeans(draws > 9), chances(9), 0.06)
  # A year's total is a Poisson mixture of shifted gamma laws.
  total <- annual_risk(tail, 0.995, per_year = 4)$estimate
  beyond <- function(at) sum(dpois(1:50, 4) * pgamma(total[at] - start[at] * 1:50, 1:50, 1 / spread[at], lower = FALSE))
  expect_close(vapply(1:3, beyond, 0), rep(0.005, 3), 0.03)
})

test_that("each question about a mixture or a maximum has its closed form", {
  laws <- list(mixture = function(loss) mean(chances(loss)), maximum = function(loss) 1 - prod(1 - chances(loss)))
  for (combine in names(laws)) {
    tail <- conditional_tail(exact_fit, rows, combine = combine)
    survival <- Vectorize(laws[[combine]])
    root <- function(equation) uniroot(equation, c(5, 50), tol = 1e-9)$root
    moment <- function(at, side, power = 1) {
      chance <- function(gap) if (side > 0) survival(at + gap) else 1 - survival(at - gap)
      integrate(function(gap) power * gap^(power - 1) * chance(gap), 0, if (side > 0) 80 else at)$value
    }
    for (level in c(0.05, 0.6, 0.999)) {
      quantile <- root(function(at) survival(at) - 1 + level)
      lp <- function(p) root(function(at) level * moment(at, 1, p - 1) - (1 - level) * moment(at, -1, p - 1))
      shortfall <- quantile + if (level > 0.5) moment(quantile, 1) / (1 - level) else -moment(quantile, -1) / level
      found <- rbind(
        extreme_quantile(tail, level), extreme_shortfall(tail, level), extreme_expectile(tail, level),
        extreme_lp_quantile(tail, level, 2.5)
      )
      expect_close(found$estimate, c(quantile, shortfall, lp(2), lp(2.5)), 0.01)
    }
    expect_close(tail_probability(tail, c(7, 16))$estimate, survival(c(7, 16)), 0.03)
    expect_close(layer_premium(tail, 12)$estimate, moment(12, 1), 0.02)
    expect_close(mean(simulate(tail, n = 20000, seed = 1)$sim_1 > 10), survival(10), 0.05)
  }
})

test_that("the questions agree with predict() and with each other, limits included", {
  set.seed(2)
  data <- linear_data()
  garch <- arma_garch(dax, c(0, 0))
  new <- data.frame(x = c(0.3, 0.9), z = 0.5)
  models <- list(
    list(tail_regression(y ~ x + z, data), new), list(tail_regression(y ~ x + z, data, "single_index"), new),
    list(tail_regression(pmax(y, 20) ~ x + z, data, "censored", 20), new), list(garch, NULL),
    list(garch, NULL, horizon = 5), list(tail_regression(y ~ x + z, data, "additive"), new)
  )
  for (model in models) {
    tail <- do.call(conditional_tail, model)
    predicted <- do.call(predict, c(model, level = 0.995, measure = "quantile"))
    expect_equal(as.data.frame(extreme_quantile(tail, 0.995)), as.data.frame(predicted))
    expect_equal(limits_of(extreme_shortfall(tail, 0.9)), limits_of(do.call(predict, c(model, 0.9, "shortfall"))))
    found <- tail_probability(tail, limits_of(predicted[1, ]))
    tolerance <- if (is.null(model$horizon)) 0.02 else 0.15
    expect_close(c(found$estimate[1], found$lower[2], found$upper[3]), rep(0.005, 3), tolerance)
  }
  fit <- models[[1]][[1]]
  for (method in list(via_splice(), via_gp(), via_weissman(), via_splice(drift = FALSE))) {
    twice <- conditional_tail(fit, new[c(2, 2), ], combine = "mixture", method = method)
    predicted <- predict(fit, new[2, ], c(0.001, 0.999), "quantile", method = method)
    found <- limits_of(extreme_quantile(twice, c(0.001, 0.999)))
    expect_close(found - predicted$location, limits_of(predicted) - predicted$location, 0.005)
  }
  path <- tail_probability(conditional_tail(fit, new), c(25, 28), k = c(100, 200))
  expect_equal(path$estimate[path$k == 200], tail_probability(conditional_tail(fit, new, k = 200), c(25, 28))$estimate)
})

test_that("a censored loss is never below its censoring point", {
  set.seed(3)
  fit <- tail_regression(pmax(y, 22) ~ x, linear_data(4000), "censored", 22)
  for (tail in list(conditional_tail(fit, rows[1, , drop = FALSE]), conditional_tail(fit, rows, combine = "mixture"))) {
    expect_equal(limits_of(tail_probability(tail, 21.9)), rep(1, 3))
    expect_lt(tail_probability(tail, 22)$estimate, 0.4)
    expect_equal(layer_premium(tail, 20)$estimate, 2 + layer_premium(tail, 22)$estimate)
    expect_equal(c(extreme_quantile(tail, 0.5)$estimate, min(simulate(tail, seed = 1))), c(22, 22))
  }
})

test_that("rows share the model's error, which cancels over the data and not beyond them", {
  set.seed(4)
  fit <- tail_regression(y ~ x, linear_data(300))
  margin <- function(x, combine) {
    found <- lapply(c(TRUE, FALSE), function(fit_error) {
      extreme_quantile(conditional_tail(fit, data.frame(x), combine = combine, fit_error = fit_error), 0.6)
    })
    sqrt(diff(vapply(rev(found), function(it) (it$upper - it$estimate)^2, 0)))
  }
  expect_close(margin(rep(1, 50), "mixture"), margin(1, "none"), 0.02)
  expect_gt(margin(rep(1, 50), "maximum"), margin(1, "none"))
  expect_lt(margin(ppoints(50), "mixture"), 0.2 * margin(1, "none"))
})

test_that("the model's error in a combined quantile is that of the delta method", {
  own <- cbind(1, model.frame(exact_fit)$x)
  new <- cbind(1, rows$x)
  # The residuals are (E - 1) over its mean size, 2/e. They take up the mean of a change, in units of the scale.
  quantile_at <- function(change, combine, level) {
    lines <- matrix(coef(exact_fit, "both"), 2)
    absorbed <- colMeans(own %*% matrix(change, 2) / drop(own %*% lines[, 2]))
    cases <- new %*% (lines + change) - outer(drop(new %*% lines[, 2]), absorbed)
    chance <- function(loss) pexp(1 + 2 / exp(1) * (loss - cases[, 1]) / cases[, 2], lower.tail = FALSE)
    beyond <- function(loss) if (combine == "mixture") mean(chance(loss)) else 1 - prod(1 - chance(loss))
    uniroot(function(loss) beyond(loss) - 1 + level, c(0, 50), tol = 1e-12)$root
  }
  for (combine in c("mixture", "maximum")) {
    for (level in c(0.1, 0.6, 0.999)) {
      slopes <- apply(1e-5 * diag(4), 1, function(step) {
        (quantile_at(step, combine, level) - quantile_at(-step, combine, level)) / 2e-5
      })
      reach <- vapply(c(FALSE, TRUE), function(fit_error) {
        found <- extreme_quantile(conditional_tail(exact_fit, rows, combine = combine, fit_error = fit_error), level)
        found$upper - found$estimate
      }, 0)
      expect_close(sqrt(diff(reach^2)), 1.96 * sqrt(drop(slopes %*% vcov(exact_fit, "both") %*% slopes)), 0.05)
    }
  }
})

test_that("like rows of a single index have the error of one, and combined rows end where the highest does", {
  set.seed(15)
  data <- linear_data(4000, runif(4000))
  index <- tail_regression(y ~ x + z, data, "single_index")
  like <- data.frame(x = rep(0.9, 5), z = 0.5)
  found <- extreme_quantile(conditional_tail(index, like, combine = "mixture"), 0.9)
  predicted <- predict(index, like[1, ], 0.9, "quantile")
  expect_close(found$upper - found$lower, predicted$upper - predicted$lower, 0.02)
  fit <- tail_regression(y ~ x, data)
  ends <- function(...) right_endpoint(conditional_tail(fit, rows, ...))$estimate
  found <- c(ends(), ends(combine = "mixture"))
  lines <- cbind(1, c(rows$x, 0.9)) %*% matrix(coef(fit, "both"), 2)
  expect_close(found, lines[, 1] + lines[, 2] * right_endpoint(unname(residuals(fit)))$estimate)
  expect_close(found, 21 + 3 * c(rows$x, 0.9), 0.01)
})

test_that("intervals cover a probability, a seasonal level and a design level", {
  set.seed(5)
  coverage <- function(count, truth, result) {
    covered_share(do.call(rbind, replicate(count, as.data.frame(suppressWarnings(result()))[1:10], FALSE)), truth)
  }
  expect_gte(coverage(100, pt(-4, 5), function() {
    tail_probability(conditional_tail(tail_regression(y ~ x, linear_data(500)), data.frame(x = 1)), 30)
  }), 0.9)
  season <- data.frame(wave = sinpi(1:52 / 26))
  truth <- uniroot(function(y) sum(exp(-(y - 3 * season$wave) / (2 + season$wave))) - 0.01, c(5, 50))$root
  expect_gte(coverage(100, truth, function() {
    data <- season[rep(1:52, 30), , drop = FALSE]
    data$y <- 3 * data$wave + (2 + data$wave) * rexp(nrow(data))
    return_level(conditional_tail(tail_regression(y ~ wave, data), season, combine = "mixture"), 100, per_year = 52)
  }), 0.9)
  # The largest of Gumbel losses of one scale is a Gumbel loss.
  expect_gte(coverage(150, log(sum(exp(0.03 * 71:100))) - log(-log(0.95)), function() {
    fit <- tail_regression(y ~ year, data.frame(year = 1:70, y = 0.03 * 1:70 - log(rexp(70))), scale_link = "log")
    extreme_quantile(conditional_tail(fit, data.frame(year = 71:100), combine = "maximum"), 0.95)
  }), 0.9)
})

test_that("every kind of fit answers every question, or refuses it clearly", {
  set.seed(6)
  data <- linear_data(600, runif(600))
  new <- data.frame(x = c(0.3, 0.7), z = 0.5)
  linear <- tail_regression(y ~ x + z, data)
  index <- tail_regression(y ~ x + z, data, "single_index")
  censored <- tail_regression(pmax(y, 21) ~ x + z, data, "censored", 21)
  additive <- tail_regression(y ~ x + z, data, "additive")
  garch <- arma_garch(data[c("date", "y")], c(1, 0), c(0, 0))
  fits <- list(
    plain = fit_tail(data[c("date", "y")]), case = conditional_tail(linear, new[1, ]),
    cases = conditional_tail(linear, new), mixture = conditional_tail(linear, combine = "mixture"),
    maximum = conditional_tail(linear, new, combine = "maximum"),
    log = conditional_tail(update(linear, scale_link = "log", robust = TRUE), new),
    index = conditional_tail(index, new), index_maximum = conditional_tail(index, new, combine = "maximum"),
    censored = conditional_tail(censored, new), censored_mixture = conditional_tail(censored, new, combine = "mixture"),
    additive = conditional_tail(additive, new), additive_maximum = conditional_tail(additive, new, combine = "maximum"),
    zeros = conditional_tail(update(additive, pmax(y, 21) ~ .), new, combine = "mixture"),
    next_step = conditional_tail(garch), total = conditional_tail(garch, horizon = 3)
  )
  questions <- alist(
    quantile = extreme_quantile(fit, 0.999), low = extreme_quantile(fit, 0.01),
    expectile = extreme_expectile(fit, 0.99), shortfall = extreme_shortfall(fit, 0.99),
    lp = extreme_lp_quantile(fit, 0.99, 1.5),
    other_method = extreme_quantile(fit, 0.999, method = via_gp()), probability = tail_probability(fit, 22),
    layer = layer_premium(fit, 21, 1), level = return_level(fit, 10), clusters = return_level(fit, 10, clusters = TRUE),
    period = return_period(fit, 21.5), annual = annual_risk(fit, 0.99), endpoint = right_endpoint(fit, fit = "moment"),
    index = tail_index(fit), extremal = extremal_index(fit), summary = summary(fit), bare = quantile(fit, 0.9),
    mean = mean(fit), draws = simulate(fit, 2, n = 3), density = density(fit, 22), coef = coef(fit),
    laws = as.matrix(fit, 5), likelihood = logLik(fit), sample = expectile(fit, 0.9)
  )
  refused <- function(kind) {
    c(
      "likelihood", if (kind != "plain") c("laws", "sample"), if (grepl("censored", kind)) "low",
      if (grepl("maximum|total", kind)) "clusters", if (kind == "total") "endpoint"
    )
  }
  for (kind in names(fits)) {
    fit <- unserialize(serialize(fits[[kind]], NULL))
    expect_output(print(fit), "Quantile")
    expect_draws(plot(fit))
    for (name in names(questions)) {
      answer <- tryCatch(suppressWarnings(eval(questions[[name]]), "expectail_warning"), expectail_error = identity)
      info <- paste(kind, name)
      expect_equal(inherits(answer, "error"), name %in% refused(kind), info = info)
      expect_false(inherits(answer, "expectail_error_internal"), info = info)
      if (inherits(answer, "expectail_estimate")) {
        expect_true(all(is.finite(answer$estimate) & !(answer$lower > answer$upper) %in% TRUE), info = info)
        expect_output(print(answer), "Rests on")
        if (name %in% c("quantile", "probability", "layer", "level", "period")) expect_draws(plot(answer))
      } else if (!inherits(answer, "error")) {
        expect_true(all(is.finite(unlist(answer))), info = info)
      }
    }
  }
})

test_that("per_year is that of the loss that was asked about", {
  set.seed(7)
  data <- linear_data(1461)
  rate <- function(...) return_level(conditional_tail(...), 1000)$per_year[1]
  fit <- tail_regression(y ~ x, replace(data, "y", list(replace(data$y, sample(1461, 50), NA))))
  expect_close(c(rate(fit, rows), rate(fit, rows, combine = "mixture")), c(365.25, 365.25), 0.002)
  expect_close(rate(fit, rows, combine = "maximum"), 365.25 / 3, 0.002)
  expect_equal(rate(arma_garch(as_losses(EuStockMarkets)[, 1]), horizon = 10), 26)
  expect_equal(rate(tail_regression(Nile ~ time(Nile))), 1)
  expect_refusal(rate(tail_regression(y ~ x, data[-1]), rows), "argument", "`per_year` is unknown")
  total <- conditional_tail(arma_garch(as_losses(EuStockMarkets)[, 1]), horizon = 10)
  stated <- lapply(c(25, 250), function(per_year) return_level(total, 5, per_year))
  expect_equal(vapply(stated, cautioned_share, 0, "UnsureRate"), 0:1)
})

# The rate of a return level, which is negative if it is in doubt.
signed_rate <- function(...) {
  result <- suppressWarnings(return_level(conditional_tail(...), 1000))
  result$per_year[1] * (1 - 2 * cautioned_share(result, "UnsureRate"))
}

test_that("a year at one of several sites has only that site's rows", {
  set.seed(12)
  sites <- data.frame(expand.grid(year = 1971:2020, site = letters[1:8]), y = rexp(400))
  sites$area <- as.integer(sites$site) %/% 2
  ragged <- sites[sites$year > 1965 + 5 * as.integer(sites$site), ]
  regional <- tail_regression(y ~ site, ragged)
  expect_equal(signed_rate(regional, data.frame(site = "a")), 1)
  expect_equal(signed_rate(regional, data.frame(site = c("a", "b", "c")), combine = "maximum"), 1)
  expect_equal(signed_rate(regional, data.frame(site = rep("a", 20)), combine = "maximum"), 1 / 20)
  expect_equal(signed_rate(regional, data.frame(site = c("a", "b")), combine = "mixture"), -2)
  expect_equal(signed_rate(tail_regression(y ~ area, ragged), data.frame(area = 2)), 1)
  two <- ragged[ragged$site %in% c("a", "g"), ]
  expect_equal(signed_rate(tail_regression(y ~ site, two), data.frame(site = "g")), 1)
  # Without a column that is clearly a site, the count is in doubt.
  expect_equal(signed_rate(tail_regression(y ~ year, sites[c("year", "y")]), data.frame(year = 2000)), -8)
  expect_equal(signed_rate(tail_regression(y ~ year, transform(sites, site = NULL, slot = c(site))), sites[1, ]), -1)
  seldom <- sites[sites$site != "b" | sites$year %% 5 == 0, ]
  expect_equal(signed_rate(tail_regression(y ~ site, seldom), data.frame(site = "b")), -1)
})

test_that("rows that are only part of a year put its count in doubt", {
  set.seed(13)
  claims <- replace(linear_data(1200), "date", list(as.Date("2000-01-01") + sample(1461, 1200, TRUE)))
  claims[c("region", "policy")] <- list(gl(3, 1, 1200), seq_len(1200) %/% 2)
  fit <- tail_regression(y ~ x + region, claims)
  expect_close(signed_rate(fit, claims[1:100, ], combine = "mixture"), 300, 0.01)
  expect_close(signed_rate(fit, claims[claims$region != 1, ], combine = "mixture"), -300, 0.01)
  expect_close(signed_rate(update(fit, . ~ x, weights = as.numeric(region == 1)), combine = "mixture"), 100, 0.02)
  one <- conditional_tail(fit, claims[1, ])
  results <- list(return_level(one, 10), annual_risk(one, 0.9), annual_risk(one, 0.9, per_year = 2))
  expect_equal(vapply(results, cautioned_share, 0, "UnsureRate"), c(0, 1, 0))
  days <- transform(linear_data(3652), day = as.POSIXlt(date)$yday, year = as.POSIXlt(date)$year)
  seasons <- tail_regression(y ~ year + sinpi(day / 183) + cospi(day / 183), days)
  expect_close(signed_rate(seasons, data.frame(year = 109, day = 0:364), combine = "maximum"), 1, 0.002)
  expect_lt(signed_rate(seasons, data.frame(year = 109, day = c(0:59, 334:364)), combine = "mixture"), 0)
})

test_that("a total of logarithms and a model that spreads out zeros have a caution", {
  set.seed(14)
  data <- linear_data()
  logs <- conditional_tail(tail_regression(log(y) ~ x, data), rows)
  results <- list(layer_premium(logs, 3), annual_risk(logs, 0.9, 5), return_level(logs, 1))
  expect_equal(vapply(results, cautioned_share, 0, "Transformed"), c(1, 1, 0))
  expect_warning(dry <- conditional_tail(tail_regression(pmax(y, 20) ~ x, data), rows), "censor_at = 20")
  expect_equal(cautioned_share(tail_probability(dry, 20), "SpreadAtom"), 1)
})

test_that("an estimated number of claims widens the interval of a year's total", {
  set.seed(8)
  data <- replace(linear_data(400), "date", list(as.Date("2000-01-01") + sort(sample(1461, 400))))
  book <- conditional_tail(tail_regression(y ~ x, data), combine = "mixture")
  estimated <- annual_risk(book, 0.9, dispersion = 1)
  stated <- annual_risk(book, 0.9, estimated$per_year)
  expect_equal(estimated$estimate, stated$estimate)
  expect_close(estimated$upper - estimated$lower, 2 * 1.96 * stated$estimate / sqrt(400), 0.15)
  expect_lt(stated$upper - stated$lower, 0.3 * (estimated$upper - estimated$lower))
})

test_that("results carry their covariates and the cautions of the fit", {
  set.seed(9)
  data <- transform(linear_data(), limit = z)
  fit <- tail_regression(y ~ x + limit, data)
  new <- data.frame(x = c(0.2, 0.8), limit = 0.5)
  layers <- layer_premium(conditional_tail(fit, new), 22, 3)
  expect_equal(c(layers$x, layers$covariate_limit, layers$limit), c(new$x, new$limit, 3, 3))
  expect_equal(predict(fit, new, 0.9)$limit, new$limit)
  mixed <- extreme_quantile(conditional_tail(fit, new, combine = "mixture"), 0.99)
  expect_equal(c(mixed$limit, mixed[["x"]]), 0.5)
  expect_equal(c(layers$caution, mixed$caution), rep("", 3))
  expect_refusal(vcov(extreme_quantile(conditional_tail(fit, new[1, ]), c(0.9, 0.99))), "undefined", "joint covariance")

  near <- expect_silent(conditional_tail(fit, data.frame(x = c(0.5, 1.08), limit = 0.5), combine = "maximum"))
  expect_equal(tail_probability(near, 25)$caution, "")
  expect_warning(far <- conditional_tail(fit, data.frame(x = c(0.5, 1.12), limit = 0.5)), "row 2")
  expect_equal(has_caution(tail_probability(far, 25)$caution, "OutsideRange"), c(FALSE, TRUE))
  wrong <- conditional_tail(tail_regression(y + 30 * (x - 0.5)^2 ~ x, data), new, combine = "mixture")
  for (result in list(return_level(wrong, 1), tail_index(wrong))) expect_equal(cautioned_share(result, "Misfit"), 1)
  expect_warning(quantile(wrong, 0.9), "does not fit", class = "expectail_warning_caution")
})

test_that("bad cases get a missing row or a clear error", {
  set.seed(10)
  data <- transform(linear_data(), group = c("a", "b"))
  fit <- tail_regression(y ~ x + group, data)
  holed <- data.frame(x = c(0.5, NA), group = "a")
  expect_refusal(conditional_tail(fit, holed[0, ]), "data", "no rows")
  expect_refusal(conditional_tail(fit, data.frame(x = 1, group = "c")), "data", "new level")
  x <- 0.5
  expect_refusal(conditional_tail(fit, data.frame(group = "a")), "data", "`x` not found")
  expect_refusal(conditional_tail(fit, holed, horizon = 10), "argument", "ARMA-GARCH fit only")
  expect_refusal(conditional_tail(fit, holed, combine = "mixture"), "data", "row 2: a covariate is missing")
  expect_refusal(conditional_tail(fit, data.frame(x = -9:0, group = "a"), combine = "maximum"), "data", "scale_link")
  expect_refusal(conditional_tail(arma_garch(dax), combine = "maximum"), "argument", "rows of a regression")
  expect_refusal(conditional_tail(data$y), "argument", "fit_tail")
  expect_refusal(tail_probability(fit, 25), "data", "conditional_tail")
  expect_warning(tail <- conditional_tail(fit, holed), class = "expectail_warning_undefined")
  expect_warning(found <- tail_probability(tail, 25), "a covariate is missing")
  expect_equal(is.na(found$estimate), c(FALSE, TRUE))
  expect_warning(expect_equal(is.na(simulate(tail)$sim_1), c(FALSE, TRUE)), "no law")
  expect_sound("conditional_tail", list(fit = fit, newdata = holed[c(1, 1), ], combine = "mixture"))
})

test_that("results do not depend on the units", {
  set.seed(11)
  data <- linear_data()
  ask <- function(unit) {
    tail <- conditional_tail(tail_regression(I(unit * y) ~ x, data), rows, combine = "maximum")
    c(limits_of(extreme_expectile(tail, 0.99)) / unit, limits_of(tail_probability(tail, 28 * unit)))
  }
  for (unit in c(1e-9, 1e12)) expect_close(ask(unit), ask(1), 1e-5)
})
