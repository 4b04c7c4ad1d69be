# A check fails when its p-value is below this, so that one of a right model's three fails in about 5% of fits.
misfit_level <- 0.05 / 3

# A misfit is too small to matter if a high quantile is off by less than this share in the worst rows, even with two
# standard errors added. An extreme quantile is seldom known more closely than that.
misfit_tolerance <- 0.1

# A regression in a format before 3 does not know its times, and so shows the tests.
is_timed <- function(fit) {
  !is_regression(fit) || !is.null(fit[["times"]]) || is.null(fit[["frame"]])
}

# The residuals in time order, if they have one.
timed_residuals <- function(fit) {
  orders <- if (is_regression(fit)) lapply(time_orders(fit), function(rows) order(order(rows)[fit$used]))
  if (length(orders) == 0) fit$residuals else fit$residuals[telling_order(fit$residuals, orders)]
}

has_dependent_residuals <- function(fit) {
  is_regression(fit) && is_timed(fit) && any(residual_tests(fit)$p_value < 0.01, na.rm = TRUE)
}

# Ljung-Box tests of the residuals and of their squares.
residual_tests <- function(fit) {
  residuals <- timed_residuals(fit)
  orders <- if (is_regression(fit)) integer(4) else fit$model$orders
  spent <- c(sum(orders[1:2]), sum(orders[3:4]))
  lags <- min(max(10, max(spent) + 5), length(fit$residuals) - 1)
  tests <- Map(stats::Box.test, list(residuals, residuals^2), lags, "Ljung-Box", spent)
  data.frame(
    series = c("residuals", "squared residuals"), lags = lags, statistic = unname(field_of(tests, "statistic")),
    p_value = unname(field_of(tests, "p.value"))
  )
}

# The numeric variables that the terms of a regression transform, end to end.
checked_variables <- function(fit) {
  as.double(unlist(Filter(function(it) is.numeric(it) && all(is.finite(it)), fit[["variables"]]), use.names = FALSE))
}

# A row for each check of a model, named by what it checks. A regression's also have the size of what they found: in a
# `share` of the rows, the quantile at `level` has a relative `excess` over the model's, with a standard `error`.
model_checks <- function(fit) {
  if (!is_regression(fit)) {
    tests <- residual_tests(fit)
    return(cbind(p_value = `names<-`(tests$p_value, tests$series), excess = NA, error = NA))
  }
  # A fit in a format before 5 has no sizes stored.
  found <- fit
  if (is.null(fit[["misfit"]])) {
    found <- call_core(rs_regression, problem = solved_problem(fit), variables = checked_variables(fit))
  }
  labels <- list(c("location", "scale", "tail"), c("share", "level", "excess", "error"))
  cbind(p_value = found$checks, matrix(found$misfit, 3, byrow = TRUE, dimnames = labels))
}

# The checks that reject, less those whose misfit is known to be within the `tolerance`.
failed_checks <- function(fit, tolerance = misfit_tolerance) {
  checks <- model_checks(fit)
  small <- abs(checks[, "excess"]) + 2 * checks[, "error"] < tolerance
  checks[which(checks[, "p_value"] < misfit_level & !small %in% TRUE), , drop = FALSE]
}

# The codes of the cautions that every prediction of a fit carries.
model_cautions <- function(fit) {
  c(
    if (nrow(failed_checks(fit)) > 0) "Misfit", if (isFALSE(fit[["converged"]])) "NotConverged",
    if (!is.null(fit[["times"]]) && has_dependent_residuals(fit)) "DependentResiduals"
  )
}

# The same as doubts, among which a regression's misfit has a sentence of its own.
model_doubts <- function(fit) {
  doubts <- lapply(caution_table[model_cautions(fit)], function(entry) TRUE)
  if (is_regression(fit) && !is.null(doubts$Misfit)) {
    doubts$Misfit <- paste(c(
      "The model does not fit, so the truth can lie far outside the interval.", misfit_size(failed_checks(fit)),
      paste(if (is_additive(fit)) "Print" else "Try `model = \"additive\"`, or print", "the fit to see more.")
    ), collapse = " ")
  }
  doubts
}

# The further doubts about a fit's lower tail. Only the upper tail's misfit is measured, so none is too small to matter.
lower_tail_doubts <- function(fit) {
  Filter(isTRUE, list(Misfit = nrow(failed_checks(fit, tolerance = 0)) > 0, LowerTail = fit[["lower_tail_changes"]]))
}

# A sentence on the clearest misfit that the `checks` found, if any could be measured.
misfit_size <- function(checks) {
  worst <- 100 * checks[which.max(abs(checks[, "excess"]) - 2 * checks[, "error"]), , drop = FALSE]
  sprintf(
    "In the worst %.2g%% of the rows, the %.0f%% quantile is about %.0f%% (give or take %.0f) %s than the model %s.",
    worst[, "share"], worst[, "level"], abs(worst[, "excess"]), ceiling(worst[, "error"]),
    ifelse(worst[, "excess"] > 0, "higher", "lower"), "says, measured from the location"
  )
}

misfit_note <- function(fit) {
  failed <- failed_checks(fit)
  if (nrow(failed) == 0) {
    slight <- failed_checks(fit, tolerance = 0)
    return(if (nrow(slight) > 0) paste("The checks find a misfit that is too small to matter.", misfit_size(slight)))
  }
  parts <- enumerate(sprintf("%s (p = %.1g)", rownames(failed), pmax(failed[, "p_value"], .Machine$double.eps)))
  if (!is_regression(fit)) {
    return(sprintf("Caution: the model does not fit. The %s are correlated. Try other orders.", parts))
  }
  sources <- c(if (!is_additive(fit)) "covariates", if (varies(fit$problem[["weights"]])) "weights")
  advice <- switch(fit$model,
    additive = "If the weights are exposures, give their logarithm as a term in their place.",
    linear = "Try `model = \"additive\"`, transformed covariates, more terms or another `scale_link`.",
    "Try `model = \"additive\"`, transformed covariates or more terms."
  )
  fault <- sprintf("The %s still explain the residuals' %s.", paste(sources, collapse = " or the "), parts)
  further <- if ("tail" %in% rownames(failed)) "The error can be larger at higher levels."
  paste(c("Caution: the model does not fit.", fault, misfit_size(failed), further, advice), collapse = " ")
}

model_caution_notes <- function(fit) {
  c(
    caution_notes(doubt_column(fit[["doubts"]])),
    misfit_note(fit),
    if (has_dependent_residuals(fit)) paste("Caution:", caution_table$DependentResiduals[2]),
    if (isFALSE(fit[["converged"]])) "Caution: the fit did not converge."
  )
}
