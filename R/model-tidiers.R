# tidy(), glance() and augment() for fits. Their help page is that of the other tidiers.

#' @rdname expectail_tidiers
#' @method tidy expectail_model
#' @rawNamespace S3method(generics::tidy, expectail_model)
tidy.expectail_model <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  check_call(x, ...)
  table <- tidy_coefficients(model_table(x), conf.int, conf.level)
  if (is_additive(x)) {
    # A shrunken coefficient has no test, and one of a basis means nothing alone.
    return(table[!names(table) %in% c("statistic", "p.value")])
  }
  tests <- names(table) %in% c("statistic", "p.value")
  table[order(tests)]
}

#' @rdname expectail_tidiers
#' @method tidy expectail_expectile_fit
#' @rawNamespace S3method(generics::tidy, expectail_expectile_fit)
tidy.expectail_expectile_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  check_call(x, ...)
  tidy_coefficients(expectile_table(x), conf.int, conf.level)
}

#' @rdname expectail_tidiers
#' @method glance expectail_model
#' @rawNamespace S3method(generics::glance, expectail_model)
glance.expectail_model <- function(x, ...) {
  check_call(x, ...)
  checks <- summary(x)
  p_values <- if (is_timed(x)) checks$ljung_box$p_value else c(NA_real_, NA_real_)
  row <- data.frame(
    model = if (is_regression(x)) x$model else garch_title(x$model), nobs = nobs(x),
    n.residuals = length(x$residuals), gamma = checks$index$estimate, k = checks$index$k,
    p.value.residuals = p_values[1], p.value.squares = p_values[2]
  )
  if (is_regression(x)) {
    return(row)
  }
  cbind(
    row,
    logLik = x$log_likelihood, AIC = stats::AIC(x), BIC = stats::BIC(x), persistence = persistence(x),
    converged = x$converged
  )
}

#' @rdname expectail_tidiers
#' @method glance expectail_expectile_fit
#' @rawNamespace S3method(generics::glance, expectail_expectile_fit)
glance.expectail_expectile_fit <- function(x, ...) {
  check_call(x, ...)
  y <- as.double(x$frame[[1]]) - own_offset(x)
  weights <- model_weights(x$frame)
  centres <- suppressWarnings(expectile(y, x$level, weights), "expectail_warning") * attr(x$terms, "intercept")
  plain <- mapply(function(level, at) sum(loss_weights(y - at, level, weights) * (y - at)^2), x$level, centres)
  data.frame(
    level = x$level, nobs = x$nobs, df = length(x$basis$kept), n.beyond = x$beyond, loss = x$deviance / 2,
    r.squared = 1 - x$deviance / (2 * plain), converged = x$converged, n.cautions = Reduce(`+`, level_cautions(x)),
    row.names = NULL
  )
}

#' @rdname expectail_tidiers
#' @method augment expectail_model
#' @rawNamespace S3method(generics::augment, expectail_model)
augment.expectail_model <- function(x, data = NULL, newdata = NULL, ...) {
  check_call(x, ...)
  if (is_regression(x)) {
    cases <- regression_cases(x, newdata)
    observed <- if (is.null(newdata)) x$problem$y else new_response(x, newdata)
  } else {
    check_known(if (!is.null(data)) "data", character())
    cases <- continued_fit(x, newdata)
    observed <- if (is.null(newdata)) x$x else cases$later
  }
  columns <- list(.fitted = unname(cases$location), .scale = unname(cases$scale))
  if (!is.null(observed)) {
    columns$.resid <- observed - columns$.fitted
    columns$.std.resid <- ifelse(columns$.scale > 0, columns$.resid / columns$.scale, NA)
  }
  if (is_regression(x)) {
    return(augmented(x, columns, data, newdata))
  }
  list2DF(c(Filter(length, list(time = utils::tail(cases[["time"]], length(observed)), loss = observed)), columns))
}

#' @rdname expectail_tidiers
#' @method augment expectail_expectile_fit
#' @rawNamespace S3method(generics::augment, expectail_expectile_fit)
augment.expectail_expectile_fit <- function(x, data = NULL, newdata = NULL, ...) {
  check_call(x, ...)
  values <- unname(expectile_values(x, model_cases(x, newdata)))
  observed <- if (is.null(newdata)) as.double(x$frame[[1]]) else new_response(x, newdata)
  parts <- lapply(seq_along(x$level), function(at) {
    columns <- c(list(.fitted = values[, at]), if (!is.null(observed)) list(.resid = observed - values[, at]))
    replace(augmented(x, columns, data, newdata), ".level", x$level[at])
  })
  if (length(parts) == 1) parts[[1]] else without_row_names(do.call(rbind, parts))
}

# The response in `newdata`, or NULL if that lacks it.
new_response <- function(fit, newdata) {
  response <- fit$terms[[2]]
  if (all(all.vars(response) %in% names(newdata))) {
    as.double(with_frame_errors(eval(response, newdata, environment(fit$terms)), "newdata"))
  }
}

# The `newdata`, the `data` or else the model frame, with the `columns` of its cases.
augmented <- function(fit, columns, data, newdata) {
  table <- as.data.frame(newdata %||% data %||% stats::model.frame(fit))
  attributes(table)[c("terms", "na.action")] <- NULL
  cases <- seq_along(columns[[1]])
  # Data are known by their response, where they have it.
  given <- if (is.null(newdata) && !is.null(data)) new_response(fit, table)
  own <- fit[["problem"]][["y"]] %||% as.double(fit$frame[[1]])
  matches <- function(rows) is.null(given) || isTRUE(all.equal(given[rows], own))
  if (is.null(newdata) && !is.null(data) && identical(nrow(table), fit[["data_rows"]]) && matches(fit$rows)) {
    rows <- if (isTRUE(fit[["padded"]])) seq_len(nrow(table)) else fit$rows
    table <- table[rows, , drop = FALSE]
    cases <- match(rows, fit$rows)
  } else if (nrow(table) != length(cases) || !matches(cases)) {
    refuse("data", "`data` does not have the rows of the fit, in their order.", "Give it as `newdata`.")
  } else if (is.null(newdata)) {
    cases <- by_data_row(cases, fit)
    table <- `row.names<-`(table[cases, , drop = FALSE], names(cases))
  }
  replace(table, names(columns), lapply(columns, `[`, cases))
}
