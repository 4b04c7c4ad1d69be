#' Expectile regression
#'
#' Fits a conditional expectile that is linear in the terms of a formula, by asymmetric least squares (Newey and Powell
#' 1987): it minimises \eqn{\sum w |\tau - 1(r < 0)| r^2} over the residuals \eqn{r}. At level 0.5 that is [lm()]. Each
#' level has its own coefficients, so a covariate may act on the spread or the tail in any way. The solution is exact,
#' and does not depend on units. A column that the earlier ones determine gets `NA`.
#'
#' It cannot reach beyond the data. When fewer than 10 observations, or 3 for each coefficient, lie beyond the fit at a
#' level outside 0.25 to 0.75, it warns: use [tail_regression()] there.
#'
#' @section Standard errors:
#' They are sandwich estimates, which allow for unequal variances, with each residual divided by one less its leverage
#' (HC3 of MacKinnon and White 1985). Far from the mean a few rows carry the variance, so intervals and tests use
#' Student's law with the degrees of freedom of Satterthwaite (1946), for each coefficient. They need a finite variance.
#' A coefficient that one row determines has none. `vignette("conditional-risk")` has the measured coverage.
#'
#' `dependence = "hac"` allows for autocorrelation too (Newey and West 1987), with at most \eqn{1.5 n/(lags + 1)}
#' degrees of freedom. The rows are taken as they stand, or in the order of a date column if the residuals are more
#' correlated along that; the summary says which. A panel can be correlated both ways, and then gets a caution.
#'
#' @section Checks:
#' A test of the square and the cube of the fitted values (Ramsey 1969) asks whether the terms miss a curve.
#' For data with dates, or a `ts`, a Ljung-Box test asks whether the errors miss a correlation. If either fails,
#' at 1% over all levels, the printed fit says so and its predictions carry a caution.
#'
#' @param formula,data,subset,na.action,offset As in [lm()]. Terms may be factors, or bases such as [splines::ns()].
#' @param level Numeric vector of levels, strictly between 0 and 1.
#' @param weights As in [lm()]: each multiplies its row's loss, and only their ratios count. They are not frequencies.
#' @param dependence A string: `"none"` or `"hac"`.
#' @param lags For `"hac"`, a whole number. The default is \eqn{1.3 \sqrt{n}} (Lazarus, Lewis, Stock and Watson 2018).
#' @param ... Must be empty.
#' @return A fit of class [expectail_expectile_fit], whose page has its methods.
#' @examples
#' fit <- expectile_regression(dist ~ speed, cars, level = c(0.25, 0.5, 0.75))
#' fit
#' confint(fit, "speed")
#' plot(fit, "curves")
#' predict(fit, data.frame(speed = 20))
#' @export
expectile_regression <- function(formula, data, level, weights, subset, na.action, offset,
                                 dependence = c("none", "hac"), lags = NULL, ...) {
  check_dots_empty(...)
  level <- unique(check_level(level))
  model <- read_model(match.call(), formula, data, na.action, parent.frame())
  check_expectile_design(model, level)
  n <- sum(model$weights > 0)
  fit <- c(model$parts, list(level = level, nobs = n, lags = hac_lags(dependence, lags, n)))
  # Neither tail is the bad one here.
  fit$doubts <- fit$doubts[!names(fit$doubts) %in% c("Gains", "Negative")]
  fit$hac_order <- if (!is.null(fit$lags)) hac_order(model)
  found <- expectile_core(rs_expectile_regression, fit, model, level = sort(level))
  rank <- length(found$kept)
  if (rank == 0 || rank >= n) {
    refuse(
      "data", sprintf("The model has %d coefficients that can be fitted, from %d complete rows.", rank, n),
      "It needs at least one, and more rows than that."
    )
  }
  own <- rank(level)
  in_order <- function(values, ...) array(values, c(..., length(level)))
  basis <- list(
    columns = colnames(model$x), kept = found$kept, map = found$map,
    coefficients = in_order(found$coefficients, rank)[, own, drop = FALSE],
    covariance = in_order(found$covariance, rank, rank)[, , own, drop = FALSE]
  )
  fit <- c(fit, list(
    basis = basis, coefficients = one_or_many(by_column(basis$map %*% basis$coefficients, basis, level)),
    freedom = by_column(in_order(found$freedom, rank)[, own, drop = FALSE], basis, level), exact = found$exact,
    deviance = 2 * found$loss[own] * max(model$weights), df.residual = n - rank,
    beyond = found$beyond[own], converged = found$converged[own]
  ))
  fit$checks <- cbind(curve = found$check[own], dependence = score_dependence(fit, model))
  fit <- structure(fit, class = "expectail_expectile_fit", format_version = format_version)
  cautions <- level_cautions(fit)
  for (code in intersect(c("ExtremeLevel", "NotConverged"), names(Filter(any, cautions)))) {
    alert(if (code == "ExtremeLevel") "level" else "convergence", level_caution_note(fit, code, cautions[[code]]))
  }
  fit
}

# Sums of squares of the design and the response must stay far from the limits of the number format.
widest_range <- 1e100
# The weights of the two sides differ by one over this, which uses up most digits of the equations.
least_expectile_prob <- 1e-10

check_expectile_design <- function(model, level) {
  if (min(level, 1 - level) < least_expectile_prob) {
    refuse("level", sprintf("`level` is within %g of 0 or 1.", least_expectile_prob), "Use tail_regression().")
  }
  sizes <- c(check_finite_design(model$x), max(abs(model$y - model$offset)))
  check_size(length(level) * ncol(model$x)^2, 24, "covariances", "Use fewer levels.")
  for (column in which(sizes > widest_range | sizes > 0 & sizes < 1 / widest_range)) {
    name <- c(colnames(model$x), names(model$parts$frame)[1])[column]
    refuse("data", sprintf("`%s` has values of size %.1g.", name, sizes[column]), "Change its unit.")
  }
}

# NULL for independent rows.
hac_lags <- function(dependence, lags, n) {
  if (check_choice(dependence, c("none", "hac"), "dependence") == "hac") {
    check_count(lags %||% min(round(1.3 * sqrt(n)), n - 1), "lags", 0, n - 1)
  } else if (!is.null(lags)) {
    refuse("argument", "`lags` applies to `dependence = \"hac\"` only.", "Set that, or drop `lags`.")
  }
}

# Calls an `entry` on the `model`'s rows, which are put in time order if that matters.
expectile_core <- function(entry, fit, model, ...) {
  rows <- list(x = model$x, y = model$y - model$offset, weights = model$weights / max(model$weights))
  if (!is.null(fit[["hac_order"]])) {
    rows <- lapply(rows, function(it) if (is.matrix(it)) it[fit$hac_order, , drop = FALSE] else it[fit$hac_order])
  }
  call_core(entry, x = rows$x, y = rows$y, weights = rows$weights, window = 1 + (fit[["lags"]] %||% 0), ...)
}

# A matrix for the columns that were kept, with NA for the others, and with names.
by_column <- function(values, basis, level) {
  all <- matrix(NA_real_, length(basis$columns), length(level), dimnames = list(basis$columns, format_level(level)))
  all[basis$kept, ] <- values
  all
}

# A matrix with a column for each level, or a vector for a single one.
one_or_many <- function(values) {
  if (ncol(values) == 1) structure(values[, 1], names = rownames(values)) else values
}

# The fitted expectiles of the `cases`, with a column for each level.
expectile_values <- function(fit, cases) {
  coefficients <- as.matrix(fit$coefficients)
  values <- unname(cases$x) %*% replace(coefficients, is.na(coefficients), 0) + cases$offset
  `colnames<-`(values, colnames(fit$freedom))
}

# The weight of each of the `residuals` in the loss at its `level`, given its row's own `weights`.
loss_weights <- function(residuals, level, weights) {
  weights * abs(level - (residuals < 0))
}

# For each level, the p-value of a test that the scores are uncorrelated. It is 1 if no order needs one.
score_dependence <- function(fit, model) {
  orders <- unguarded_orders(fit)
  if (length(orders) == 0 || fit$exact) {
    return(1)
  }
  coefficients <- as.matrix(fit$coefficients)
  vapply(seq_along(fit$level), function(at) {
    one <- list(coefficients = coefficients[, at])
    residuals <- drop(model$y - expectile_values(one, model))
    correlation_test(fit, loss_weights(residuals, fit$level[at], model$weights) * residuals, orders)
  }, 0)
}

# The fewest observations beyond the fit: in all, and for each coefficient. With fewer, the fit all but passes
# through the largest ones, and hardly moves with the level.
least_beyond <- c(all = 10, each = 3)
# The joint level of a check over all levels.
expectile_check_level <- 0.01

# For the code of each caution, the levels that have it.
level_cautions <- function(fit) {
  failed <- !fit$exact & fit$checks < expectile_check_level / length(fit$level)
  dependent <- failed[, "dependence"]
  extreme <- fit$beyond < max(least_beyond * c(1, length(fit$basis$kept))) & abs(fit$level - 0.5) > 0.25 & !fit$exact
  list(
    ExtremeLevel = extreme, MissedCurve = failed[, "curve"] & !extreme,
    DependentRows = dependent & is.null(fit[["lags"]]), PanelRows = dependent & !is.null(fit[["lags"]]),
    NotConverged = !fit$converged
  )
}

level_caution_note <- function(fit, code, levels) {
  place <- paste(if (sum(levels) == 1) "level" else "levels", enumerate(format_level(fit$level[levels]), most = 4L))
  count <- if (code == "ExtremeLevel") sprintf(", with %s beyond the fit", span(fit$beyond[levels])) else ""
  sprintf("Caution (at %s%s): %s", place, count, caution_table[[code]][2])
}
