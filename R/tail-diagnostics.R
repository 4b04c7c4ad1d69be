#' What kind of tail is this?
#'
#' One call that says in words what the tail looks like and which methods suit it, and plots the
#' evidence. The tail is called heavy or short when the 95% interval of the maximum likelihood index
#' lies above or below zero. Where only clustering stretches it to zero, the tail is still called heavy
#' unless the test of a Pareto-type tail rejects that. The six panels show:
#'
#' 1. The tail index against `k`, with bands. Trust a stretch where it is flat.
#' 2. The scaled log-spacings \eqn{i (\log X_{(i)} - \log X_{(i+1)})} against exponential quantiles.
#'    A Pareto tail gives a line with slope \eqn{\gamma}.
#' 3. The same with expectiles on both axes, which is smoother.
#' 4. The mean excess over a threshold: rising for a heavy tail, flat for a light one, and falling for
#'    a short one.
#' 5. The quantiles of [via_splice()], with their band, against the data.
#' 6. The share of exceedances that another follows, by lag. Bars above the dashed line, a 97.5%
#'    bound under independence, show clustering.
#'
#' @inheritParams test_tail
#' @param x One series of losses. For the methods, the diagnostics.
#' @param k A whole number of largest observations. The default is that of [via_splice()].
#' @param ... Must be empty.
#' @return A list of class `expectail_diagnostics`. It has the `verdict` (`"heavy"`, `"light"` or
#'   `"short"`), the `index` at `k`, the index `paths`, the two `tests` of [test_tail()] (`NULL` where
#'   one does not apply), and the values that are plotted.
#' @examples
#' diagnostics <- tail_diagnostics(as_losses(EuStockMarkets)[, "DAX"])
#' diagnostics
#' plot(diagnostics)
#' @export
tail_diagnostics <- function(x, k = NULL, dependence = "auto", blocks = NULL, na.rm = FALSE, ...) {
  check_dots_empty(...)
  series <- clean_series(x, na.rm, 20L, varying = TRUE)
  check_single(series, "x")
  x <- series[[1]]
  n <- length(x)
  setting <- check_dependence(dependence, blocks, n)
  k <- call_core(rs_tail_summary, x = x, k = check_single_k(k, n), lags = 0)$k
  depths <- unique(as.integer(seq(min(5, k), max(min(3 * k, n / 2), k), length.out = 200)))
  index_at <- function(estimator, k) index_rows(series, index_request(estimator), k, dependence = setting)
  index <- check_defined(index_at("ml", k))
  test <- function(null, k) {
    tryCatch(test_tail(x, k, null, dependence, blocks), expectail_error_undefined = function(error) NULL)
  }
  tests <- list(heavy = test("heavy", NULL), light = test("light", k))
  plain_lower <- index$estimate - (index$estimate - index$lower) / sqrt(index$inflation)
  heavy <- index$lower > 0 || plain_lower > 0 && isTRUE(tests$heavy$p.value >= 0.05)
  diagnostics <- list(
    verdict = if (heavy) "heavy" else if (index$upper < 0) "short" else "light",
    index = index,
    paths = do.call(rbind, lapply(c("ml", "moment", "hill"), index_at, k = depths)),
    tests = tests,
    fit = extreme_quantile(x, 1 - 0.5 / n, k, dependence = dependence, blocks = blocks)
  )
  summaries <- call_core(rs_tail_summary, x = x, k = k, depths = depths, lags = min(25, n %/% 4))
  structure(c(diagnostics, summaries), class = "expectail_diagnostics", format_version = format_version)
}

#' @export
print.expectail_diagnostics <- function(x, ...) {
  check_print_dots(...)
  index <- x$index
  look <- switch(x$verdict,
    heavy = "The tail looks heavy: values far beyond the largest so far are to be expected.",
    short = "The tail looks short: the values seem to have an upper limit.",
    light = "The tail looks light, or there are too few data to tell: neither a heavy nor a short tail is clear."
  )
  say(sprintf(
    "%s The tail index is %.2f (95%% interval %.2f to %.2f), from the %s largest of %s observations.",
    look, index$estimate, index$lower, index$upper, with_commas(x$k), with_commas(index$n)
  ))
  cat("\n")
  verdict_of <- function(test, hypothesis) {
    if (is.null(test)) {
      return(sprintf("The test of %s does not apply to these data.", hypothesis))
    }
    outcome <- if (test$p.value < 0.05) "rejects it" else "does not reject it"
    sprintf("The test of %s %s (p = %s).", hypothesis, outcome, format.pval(test$p.value, 2, 1e-4))
  }
  say_notes(paste("*", c(
    verdict_of(x$tests$heavy, "a Pareto-type tail"),
    verdict_of(x$tests$light, "a zero index, against a negative one,"),
    if (index$inflation > 1) {
      sprintf("Large values cluster in time, which multiplies variances by %.1f.", index$inflation)
    } else {
      "Large values show no significant clustering in time."
    },
    if (index$upper >= 1) {
      "The mean may be infinite, and with it expectiles and shortfalls."
    } else if (index$upper >= 0.5) {
      "The variance may be infinite, which makes the sample expectile a poor anchor."
    },
    grep("^Caution", result_notes(index), value = TRUE)
  )))
  cat("\n")
  say(paste("Methods that suit:", suitable_methods(x)))
  invisible(x)
}

suitable_methods <- function(x) {
  pareto <- isTRUE(x$tests$heavy$p.value >= 0.05)
  switch(x$verdict,
    heavy = if (pareto) {
      "via_splice(), the default; via_gp(); and via_weissman(), best with `bias_reduce = TRUE`."
    } else {
      "via_splice(), the default, and via_gp(). The Pareto tail of via_weissman() is in doubt."
    },
    short = "via_splice(), the default; via_short_tail() and right_endpoint().",
    light = "via_splice(), the default. The others need the sign of the index, which is not clear."
  )
}
