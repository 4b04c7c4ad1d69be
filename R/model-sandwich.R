# The covariances of the package sandwich, for an expectile regression. They are documented with its other methods.

check_one_level <- function(fit, what, remedy = "vcov() and sandwich::vcovBS() are joint over the levels.") {
  if (length(fit$level) > 1) {
    refuse(
      "argument", sprintf("%s needs a fit at one level, and this has %d.", what, length(fit$level)),
      paste("Choose one by update(fit, level = ).", remedy)
    )
  }
}

# The design `x` without its aliased columns, the `residuals`, and the `weights` under which least squares gives the
# fit. At level 0.5 those are the user's.
working_model <- function(fit, what) {
  check_one_level(fit, what)
  model <- own_model(fit)
  residuals <- model$y - drop(expectile_values(fit, model))
  kept <- fit$basis$kept
  list(
    x = model$x[, kept, drop = FALSE], residuals = residuals, assign = attr(model$x, "assign")[kept],
    weights = 2 * loss_weights(residuals, fit$level, model$weights)
  )
}

# That least squares as an `lm` of the residuals. It has no rows of weight 0, which sandwich miscounts in an `lm`.
working_lm <- function(fit, what) {
  model <- working_model(fit, what)
  rows <- model$weights > 0
  x <- structure(model$x[rows, , drop = FALSE], assign = model$assign)
  found <- stats::lm.wfit(x, model$residuals[rows], model$weights[rows], tol = 0)
  structure(c(found, list(x = x, terms = fit$terms)), class = "lm")
}

# Rows of weight 0 keep their place, so that clusters and times line up with the data.
#' @exportS3Method sandwich::estfun
estfun.expectail_expectile_fit <- function(x, ...) {
  # car hands `complete` to any function that gives a covariance.
  check_call(x, ..., .known = "complete")
  # vcovOPG() is not generic, so only its call of this method can refuse it.
  if (identical(sys.function(sys.parent()), sandwich::vcovOPG)) {
    refuse("argument", "vcovOPG() needs a likelihood, and an expectile regression has none.", "Use sandwich::vcovHC().")
  }
  model <- working_model(x, "This covariance")
  by_data_row(model$weights * model$residuals * model$x, x)
}

#' @exportS3Method sandwich::bread
bread.expectail_expectile_fit <- function(x, ...) {
  check_call(x, ...)
  root <- qr.R(working_lm(x, "This covariance")$qr)
  `dimnames<-`(nrow(x$frame) * chol2inv(root), rep(list(colnames(root)), 2))
}

#' @importFrom stats hatvalues
#' @export
hatvalues.expectail_expectile_fit <- function(model, ...) {
  check_call(model, ...)
  working <- working_model(model, "hatvalues()")
  leverages <- by_data_row(rowSums(qr.Q(qr(sqrt(working$weights) * working$x, tol = 0))^2), model)
  replace(leverages, is.na(leverages), 0)
}

# Only the clustered HC2 and HC3 ask for working weights. They apply a cluster's hat matrix to its weighted residuals,
# where its transpose belongs. That matters once the weights depend on the residuals, or are 0.
#' @export
weights.expectail_expectile_fit <- function(object, type = c("prior", "working"), ...) {
  given <- weights.expectail_regression(object, ...)
  if (check_choice(type, c("prior", "working"), "type") == "working" && any(object$level != 0.5, given %in% 0)) {
    refuse(
      "argument", "Working weights, and so the clustered HC2 and HC3, need level 0.5 and no weight of 0.",
      "Use `type = \"HC1\"` in sandwich::vcovCL(), or sandwich::vcovBS()."
    )
  }
  given
}

#' @exportS3Method sandwich::vcovHC
vcovHC.expectail_expectile_fit <- function(x, type = "HC3", omega = NULL, sandwich = TRUE, ...) {
  check_call(x, ..., .known = "complete")
  fit <- working_lm(x, "vcovHC()")
  # sandwich takes scores below 2e-16 as 0, whatever their units.
  unit <- if (is.null(omega)) min(max(abs(fit$weights * fit$residuals), 1e-150), 1) else 1
  fit$residuals <- fit$residuals / unit
  found <- unit^2 * sandwich::vcovHC(fit, type = type, omega = omega, sandwich = sandwich)
  # A meat must be a mean over the rows that bread() counts.
  if (sandwich) found else found * x$nobs / nrow(x$frame)
}

# The default method draws rows of the fit, and hands them to update() as a `subset` of the data. Those are other rows
# if any were left out. So it gets a stand-in, whose call fits the stored rows and keeps what finds the clusters.
#' @exportS3Method sandwich::vcovBS
vcovBS.expectail_expectile_fit <- function(x, cluster = NULL, R = 250, ...) {
  check_call(x, ..., .known = c("fix", "use", "applyfun", "cores", "complete"))
  model <- own_model(x)
  model$x <- model$x[, x$basis$kept, drop = FALSE]
  names <- level_terms(x)[!is.na(x$coefficients)]
  refit <- function(subset, ...) {
    rows <- eval(substitute(subset), asNamespace("sandwich"))
    list(coefficients = structure(resampled_coefficients(model, rows, x$level), names = names))
  }
  call <- as.call(c(refit, as.list(x$call)[intersect(c("data", "subset", "na.action"), names(x$call))]))
  stand_in <- list(
    call = call, terms = x$terms, na.action = x$na.action, nobs = nrow(x$frame),
    coefficients = structure(x$coefficients[!is.na(x$coefficients)], names = names)
  )
  sandwich::vcovBS(structure(stand_in, cluster = attr(x, "cluster")), cluster, check_count(R, "R", 2), ...)
}

# The coefficients of some `rows` of a `model`, level after level, with NA for those that the rows do not determine.
resampled_coefficients <- function(model, rows, level) {
  rows <- rows[model$weights[rows] > 0]
  x <- model$x[rows, , drop = FALSE]
  values <- matrix(NA_real_, ncol(x), length(level))
  if (any(x != 0)) {
    drawn <- c(list(x = x), lapply(model[c("y", "weights", "offset")], `[`, rows))
    found <- expectile_core(rs_expectile_regression, NULL, drawn, level = sort(level))
    values[found$kept, ] <- found$map %*% matrix(found$coefficients, length(found$kept))
    values[inestimable(NULL, diag(apply(abs(x), 2, max), ncol(x)), found$kept, x), ] <- NA
  }
  c(values[, rank(level)])
}

# Refuses a fit whose coefficients another package would test or resample as if they were those of lm().
check_fixed_columns <- function(fit) {
  check_format(fit)
  if (is_additive(fit)) {
    refuse("argument", "The coefficients of an additive fit are shrunk, and depend on its data.", "Use summary().")
  }
}

# Refuses a fit that a bootstrap through update(subset = ) would resample from the wrong rows.
check_all_rows <- function(fit, what) {
  check_fixed_columns(fit)
  if (!is.null(fit$call[["subset"]] %||% fit$na.action) || any(stats::weights(fit) == 0)) {
    refuse(
      "data", sprintf("%s would draw the wrong rows, because the fit left some out.", what),
      "Fit again to a table of only the rows that count."
    )
  }
}

#' @exportS3Method sandwich::vcovBS
vcovBS.expectail_regression <- function(x, ...) {
  check_all_rows(x, "vcovBS()")
  NextMethod()
}
