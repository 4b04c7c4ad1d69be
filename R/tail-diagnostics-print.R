#' @export
print.expectail_diagnostics <- function(x, ...) {
  check_print_call(x, ...)
  bends <- isTRUE(x$profile$bends)
  say(describe_verdict(x))
  cat("\n")
  say_notes(paste("*", c(
    if (bends) describe_bend(x$profile) else describe_pareto_test(x$tests$heavy),
    if (!bends && !is.null(x$profile)) "The index shows no clear change along the tail.",
    if (x$index$inflation > 1) {
      sprintf("Large values cluster in time, which multiplies variances by %.1f.", x$index$inflation)
    } else {
      "Large values show no significant clustering in time."
    },
    describe_stationarity(x),
    describe_moments(x, bends),
    grep("^Caution", result_notes(x$index), value = TRUE)
  )))
  cat("\n")
  say(paste("Methods that suit:", suitable_methods(x, bends)))
  invisible(x)
}

index_text <- function(index) {
  sprintf("%.2f (95%% interval %.2f to %.2f)", index$estimate, index$lower, index$upper)
}

describe_verdict <- function(x) {
  look <- switch(x$verdict,
    heavy = "The tail looks heavy: values far beyond the largest so far are to be expected.",
    short = "The tail looks short: the values seem to have an upper limit.",
    light = "The tail looks light, or there are too few data to tell: neither a heavy nor a short tail is clear."
  )
  sprintf(
    "%s The tail index is %s, from the %s largest of %s observations.",
    look, index_text(x$index), with_commas(x$k), with_commas(x$index$n)
  )
}

describe_bend <- function(profile) {
  halves <- profile$halves
  at <- format_level(1 - signif(1 - halves$level, 1))
  sprintf(
    "The tail bends: its index %s from %s around level %s to %s around level %s. The one index above is their blend.",
    if (profile$change[["estimate"]] < 0) "falls" else "rises",
    index_text(halves[1, ]), at[1], index_text(halves[2, ]), at[2]
  )
}

describe_pareto_test <- function(test) {
  if (is.null(test)) {
    return("The test of a Pareto-type tail does not apply to these data.")
  }
  outcome <- if (test$p.value < 0.05) "rejects it" else "does not reject it"
  sprintf("The test of a Pareto-type tail %s (p = %s).", outcome, format.pval(test$p.value, 2, 1e-4))
}

describe_stationarity <- function(x) {
  test <- x$scedasis
  if (is.null(test) || has_caution(x$index$caution, "Sorted")) {
    return(NULL)
  }
  # A test for a trend alone has more power against one than the test for any change.
  if (test$p.value >= 0.05 && has_caution(x$fit$caution, "Trend")) {
    return(paste("Caution:", caution_table$Trend[2]))
  }
  p_value <- format.pval(test$p.value, 2)
  if (test$p.value >= 0.05) {
    return(sprintf("The frequency of extremes shows no significant change in time (p = %s).", p_value))
  }
  sprintf(paste(
    "The frequency of extremes changes in time (p = %s), from %.1f to %.1f times its mean. The data are not",
    "stationary, so an estimate describes their average, not the present: remove the trend, or use a model.",
    "See scedasis()."
  ), p_value, test$estimate[1], test$estimate[2])
}

describe_moments <- function(x, bends) {
  highest <- if (bends) x$profile$halves$upper[2] else x$index$upper
  if (highest >= 1 || isTRUE(x$profile$infinite_mean > 0.025)) {
    "The mean may be infinite, and with it expectiles and shortfalls."
  } else if (highest >= 0.5) {
    "The variance may be infinite, which makes the sample expectile a poor anchor."
  }
}

suitable_methods <- function(x, bends) {
  if (bends) {
    return("via_splice(), the default. The others take one index for the whole tail, and can be far off.")
  }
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
