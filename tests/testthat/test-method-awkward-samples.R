# Sparse, tied, capped and tiny samples, under every measure and method.

awkward_sample <- function() {
  n <- sample(c(10:25, 60, 250), 1)
  x <- list(rnorm, rexp, runif, function(n) runif(n)^-1.2)[[sample(4, 1)]](n)
  changes <- list(
    sparse = function(x) replace(x, sample(n, n - sample(min(n - 1, 12), 1)), 0),
    rounded = function(x) round(x * sample(c(0.5, 1, 4), 1)),
    capped = function(x) pmin(x, largest(x, sample(n - 1, 1))),
    heaped = function(x) replace(x, sample(n, sample(n - 3, 1)), sample(x, 1)),
    resampled = function(x) sample(x, replace = TRUE),
    identity
  )
  Reduce(function(x, change) change(x), sample(changes, sample(2, 1)), x)
}

awkward_methods <- list(
  via_splice(), via_splice(FALSE), via_splice(predictive = TRUE), via_splice(prior = "steady"),
  via_splice(prior = c(0.5, 0)), via_sample(), via_weissman(), via_weissman("quantile", bias_reduce = TRUE), via_gp(),
  via_short_tail(), via_two_stage()
)

awkward_questions <- alist(
  extreme_quantile(x, c(0.01, 0.6, 0.99, 0.9999), k, method), extreme_expectile(x, c(0.6, 0.999), k, method),
  extreme_shortfall(x, c(0.6, 0.999), k, method), extreme_lp_quantile(x, 0.99, 1.5, k, method, "none"),
  extreme_quantile(x, 0.99, k, method, "bootstrap", replicates = 40),
  tail_probability(x, c(median(x), max(x), 2 * max(x)), k = k, method = method),
  layer_premium(x, median(x), max(x) - min(x), k = k, method = method),
  return_level(x, 50, per_year = 10, k = k, method = method),
  annual_risk(abs(x), 0.99, per_year = 3, k = k, method = method, interval = "none"),
  matching_level(x, 0.99, k = k, method = method), right_endpoint(x, k, method),
  marginal_shortfall(x, market, 0.99, k = k, method = method),
  portfolio_risk(cbind(x, market), 1:2, 0.99, k = k, method = method),
  simulate(fit_tail(x, k, method), n = 20), tail_index(x, k), tail_diagnostics(x, k)
)

# What is wrong with the answer to a `question`, or NULL. A classed refusal is an answer.
awkward_fault <- function(question, ...) {
  found <- tryCatch(suppressWarnings(eval(question, list(...)), "expectail_warning"), condition = identity)
  if (inherits(found, "condition")) {
    return(if (!inherits(found, "expectail_error") || inherits(found, "expectail_error_internal")) found$message)
  }
  if (inherits(found, "expectail_estimate")) {
    faults <- c(
      panic = any(found$status == status_text("Internal")), unexplained = anyNA(found$estimate[is_ok(found$status)]),
      reversed = isTRUE(any(found$lower > found$upper))
    )
    if (any(faults)) toString(names(which(faults)))
  } else if (is.data.frame(found) && anyNA(found)) {
    "missing draws"
  }
}

test_that("an awkward sample gets an answer or a classed refusal", {
  set.seed(1)
  faults <- character()
  for (trial in seq_len(as.integer(Sys.getenv("EXPECTAIL_AWKWARD", 120)))) {
    x <- awkward_sample()
    k <- if (runif(1) < 0.3) sample(length(x) - 1, 1)
    # The default has every trial, and the others take turns.
    for (method in awkward_methods[c(1, 2 + trial %% (length(awkward_methods) - 1))]) {
      for (question in awkward_questions) {
        fault <- awkward_fault(question, x = x, market = rnorm(length(x)), k = k, method = method)
        faults <- c(faults, sprintf("trial %d, %s, %s: %s", trial, method$label, deparse1(question), fault))
      }
    }
  }
  expect_identical(faults, character())
})

test_that("a result that says it describes capped data stays within the cap, and any other says that it does not", {
  set.seed(2)
  for (trial in 1:40) {
    x <- rlnorm(sample(c(100, 1000), 1), 0, 0.4)
    ties <- sample(c(3:10, 30), 1)
    x <- pmin(x, largest(x, ties))
    for (method in awkward_methods[-11]) {
      risk <- tryCatch(suppressWarnings(extreme_quantile(x, 0.9999, 60, method)), expectail_error = function(e) NULL)
      if (is.null(risk)) next
      ends <- method$name == "sample" || isTRUE(method$drift) && ties > 5
      expect_identical(intersect(cautions(risk)$code, c("Capped", "PastCap")), if (ends) "Capped" else "PastCap")
      if (ends) expect_lte(risk$estimate, max(x) * (1 + 1e-9))
    }
  }
  expect_match(printed(extreme_quantile(c(rivers, rep(4000, 4)), 0.999)), "go on beyond it.*See rows 142, 143")
})

test_that("clean counts are not called capped, and a tail of one value says so", {
  set.seed(3)
  counts <- matrix(rpois(1000 * 100, 3), 1000)
  for (method in awkward_methods[1:2]) {
    expect_lt(mean(grepl("capped", extreme_quantile(counts, 0.999, method = method)$caution)), 0.03)
    risk <- extreme_quantile(sample(rep(0:1, c(380, 20))), 0.9999, method = method)
    expect_equal(cautioned_share(risk, "TiedValues"), 1)
  }
  expect_true("TiedValues" %in% codes_of(extreme_quantile(c(rep(0, 17), -1.68, -0.35, 0.44), 0.99)))
})

test_that("a stretch of zeros costs a backtest only the windows that hold next to nothing else", {
  rolled <- suppressWarnings(backtest(replace(dax[1:800], 301:600, 0), 0.99, 250))
  expect_equal(which(is.na(as.data.frame(rolled)$forecast)) + 250, 550:601)
})
