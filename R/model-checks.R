# A check fails when its p-value is below this, so that one of a right model's three fails in about 5% of fits.
misfit_level <- 0.05 / 3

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

# The p-value of each check of a model, named by what it checks.
model_checks <- function(fit) {
  if (!is_regression(fit)) {
    tests <- residual_tests(fit)
    return(structure(tests$p_value, names = tests$series))
  }
  # A fit in a format before 3 has none stored.
  p_values <- fit[["checks"]] %||% call_core(rs_regression, problem = solved_problem(fit))$checks
  structure(p_values, names = c("location", "scale", "tail"))
}

failed_checks <- function(fit) {
  p_values <- model_checks(fit)
  p_values[which(p_values < misfit_level)]
}

# The codes of the cautions that every prediction of a fit carries.
model_cautions <- function(fit) {
  c(
    if (length(failed_checks(fit)) > 0) "Misfit", if (isFALSE(fit[["converged"]])) "NotConverged",
    if (!is.null(fit[["times"]]) && has_dependent_residuals(fit)) "DependentResiduals"
  )
}

model_caution_notes <- function(fit) {
  failed <- failed_checks(fit)
  parts <- enumerate(sprintf("%s (p = %.1g)", names(failed), pmax(failed, .Machine$double.eps)))
  fault <- if (is_regression(fit)) {
    sprintf(
      "The covariates%s still explain the residuals' %s. Try transformed covariates, more terms, or another %s.",
      if (varies(fit$problem[["weights"]])) " or the weights" else "", parts,
      if (fit$model == "linear") "`scale_link` or `model`" else "`model`"
    )
  } else {
    sprintf("The %s are correlated. Try other orders.", parts)
  }
  c(
    caution_notes(doubt_column(fit[["doubts"]])),
    if (length(failed) > 0) paste("Caution: the model does not fit.", fault),
    if (has_dependent_residuals(fit)) paste("Caution:", caution_table$DependentResiduals[2]),
    if (isFALSE(fit[["converged"]])) "Caution: the fit did not converge."
  )
}
