#' Methods for fitted models
#'
#' Fits from [tail_regression()] and [arma_garch()] are plain lists, which [saveRDS()] can store.
#'
#' Every fit is checked. For any regression but the additive one, score tests ask whether the residuals' location, scale
#' and tail still depend on the covariates, one at a time or together, on their powers and products, or on the fitted
#' values. They use bounded scores, so they need no moment. For an ARMA-GARCH fit, the tests of Ljung and Box (1978) ask
#' whether the residuals or their squares are correlated. If any fails, at a joint level of at most about 5%, the
#' printed fit says which, and its predictions carry a caution. Passing them does not prove the model right.
#'
#' A regression's caution also says how much is wrong. In the rows that a failed test points to, it compares the
#' residuals' 99% quantile with the model's, or a lower one if those rows are fewer than 500. The difference is given in
#' per cent of the distance from the location, with its standard error, and is reduced for the choice of those rows. It
#' follows one pattern in the covariates, so single cases and higher levels can be further off. If it stays under 10%
#' with two standard errors added, the printed fit calls it too small to matter, and only predictions of the lower tail
#' carry the caution. Otherwise try `model = "additive"` in [tail_regression()].
#'
#' `summary()` adds standard errors and the residuals' tail index. It prints the Ljung-Box tests if the data have a time
#' order: a series, a `ts` or `zoo` object, or a table with dates.
#'
#' `plot()` draws the `"risk"` curve with its band over the data: against the covariate or index for a
#' regression (the location, if there are several covariates), and over time for an ARMA-GARCH fit. It can also
#' draw the `"volatility"`, which is the fitted scale, and checks of the `"residuals"`. For a regression, `"terms"`
#' draws the measure along each covariate, with the others at their medians or commonest levels. That is the default for
#' an additive fit, which [expectail_additive] describes.
#'
#' @param x,object A fit.
#' @param which A string: `"risk"`, `"volatility"`, `"residuals"` or `"terms"`.
#' @param type A string: `"standardised"`, which may be called `"pearson"`, or `"response"`.
#' @param level One level, for the risk curve.
#' @param ... For `plot()`, further arguments of [predict.expectail_model()]. Otherwise it must be empty.
#' @return `fitted()` gives the location of every observation, and `nobs()` their number. `residuals()` gives
#'   the standardised residuals that the tail is fitted to, which leaves out censored, non-interior and start-up
#'   ones, or each response less its location. Under `na.exclude`, these and the predictions have a place for every
#'   row of the data, with `NA` where there is no value.
#' @examples
#' fit <- arma_garch(as_losses(EuStockMarkets)[, "DAX"])
#' summary(fit)
#' plot(fit, level = 0.99)
#' plot(fit, "residuals")
#' @name expectail_model
NULL

is_regression <- function(fit) {
  inherits(fit, "expectail_regression")
}

#' @rdname expectail_model
#' @export
fitted.expectail_model <- function(object, ...) {
  check_call(object, ...)
  by_data_row(object$location, object)
}

#' @rdname expectail_model
#' @export
residuals.expectail_model <- function(object, type = c("standardised", "response"), ...) {
  check_call(object, ...)
  if (residual_type(type) == "response") {
    return(by_data_row(object$problem$y - object$location, object))
  }
  weightless <- any(object$problem[["weights"]] == 0)
  if (!isTRUE(object[["padded"]]) && !inherits(object$na.action, "exclude") && !weightless) {
    return(structure(object$residuals, names = object$labels[object$used]))
  }
  by_data_row(replace(object$location * NA, object$used, object$residuals), object)
}

residual_type <- function(type) {
  synonym <- identical(type, "standardized") || identical(type, "pearson")
  if (synonym) "standardised" else check_choice(type, c("standardised", "response"), "type")
}

#' @rdname expectail_model
#' @export
nobs.expectail_model <- function(object, ...) {
  check_call(object, ..., .known = "use.fallback")
  length(object$location) - sum(object[["problem"]][["weights"]] == 0)
}

model_title <- function(fit) {
  if (!is_regression(fit)) {
    return(sprintf("%s by %s quasi-likelihood", garch_title(fit$model), measure_title(fit$model$likelihood)))
  }
  kind <- c(linear = "Linear", single_index = "Single-index", censored = "Left-censored", additive = "Additive")
  kind <- kind[[fit$model]]
  kind <- if (isTRUE(fit$problem$robust)) "Robust linear" else kind
  sprintf("%s tail regression: %s", kind, deparse1(stats::formula(fit$terms)))
}

# A row for each coefficient, with its `component`, in the form of `inference_table()`.
model_table <- function(fit) {
  if (is_regression(fit)) {
    parts <- if (fit$model == "single_index") "direction" else c("location", "scale")
    component <- rep(parts, each = length(fit$coefficients))
  } else {
    component <- ifelse(grepl("^(omega|alpha|gamma|beta|shape)", names(fit$coefficients)), "scale", "location")
  }
  variances <- if (is_additive(fit)) {
    unlist(lapply(additive_errors(fit), function(it) colSums(it$loadings^2) + it$own), use.names = FALSE)
  } else {
    diag(if (is_regression(fit)) stats::vcov(fit, "both") else stats::vcov(fit))
  }
  estimates <- c(fit$coefficients, fit[["scale_coefficients"]])
  data.frame(component, inference_table(names(estimates), estimates, sqrt(pmax(variances, 0))))
}

coefficient_table <- function(fit) {
  if (!is_regression(fit)) {
    return(cbind(estimate = fit$coefficients, std_error = model_table(fit)$std.error))
  }
  if (fit$model == "single_index") {
    return(cbind(direction = fit$coefficients))
  }
  table <- cbind(location = fit$coefficients, scale = fit$scale_coefficients)
  if (has_log_scale(fit)) `colnames<-`(table, c("location", "log_scale")) else table
}

persistence <- function(fit) {
  terms <- names(fit$coefficients)
  sum(fit$coefficients * (grepl("^(alpha|beta)", terms) + startsWith(terms, "gamma") / 2))
}

model_notes <- function(fit) {
  counts <- with_commas(c(stats::nobs(fit), length(fit$residuals)))
  c(
    sprintf("%s observations%s, of which %s give a residual for the tail.", counts[1], dropped_rows(fit), counts[2]),
    if (!is.null(fit$bandwidth)) sprintf("Bandwidth %.3g, on the scale of the index.", fit$bandwidth),
    if (isTRUE(fit$problem[["has_atom"]])) {
      y <- fit$problem$y[fit$problem$weights > 0]
      count <- with_commas(atom_count(y))
      sprintf("%s responses are %g. The location, the scale and the tail describe those above it.", count, min(y))
    },
    if (isTRUE(fit$observed_share < 1)) {
      sprintf("%.1f%% of the responses are censored at %g.", 100 * (1 - fit$observed_share), fit$problem$censor_at)
    },
    if (!is_regression(fit)) {
      unit_variance <- fit$model$likelihood != "laplace"
      c(
        sprintf(
          "Log-likelihood %.2f. The next step has location %.3g and scale %.3g.",
          fit$log_likelihood, fit$next_step[["location"]], fit$next_step[["scale"]]
        ),
        if (unit_variance && persistence(fit) >= 0.999) {
          sprintf("Caution: the persistence is %.4f, so shocks to the variance hardly fade.", persistence(fit))
        }
      )
    },
    model_caution_notes(fit)
  )
}

#' @export
print.expectail_model <- function(x, digits = 4, ...) {
  check_print_call(x, ...)
  say(model_title(x))
  cat("\n")
  if (is_additive(x)) {
    say_notes(effect_sentences(x))
  } else {
    print(noquote(formatC(coefficient_table(x), digits = check_digits(digits), format = "g")), right = TRUE)
  }
  cat("\n")
  say_notes(model_notes(x))
  invisible(x)
}

#' @rdname expectail_model
#' @export
summary.expectail_model <- function(object, ...) {
  check_call(object, ...)
  residuals <- list(x = new_record(object$residuals))
  k <- call_core(rs_tail_summary, x = object$residuals, lags = 0)$k
  coefficients <- coefficient_table(object)
  if (is_regression(object)) {
    errors <- matrix(model_table(object)$std.error, nrow(coefficients))
    coefficients <- cbind(coefficients, `colnames<-`(errors, paste0(colnames(coefficients), "_std_error")))
  }
  parts <- list(
    fit = object, coefficients = coefficients, ljung_box = residual_tests(object),
    index = index_rows(residuals, index_request("ml"), k, dependence = list(dependence = "none"))
  )
  parts$terms <- if (is_additive(object)) effect_table(object)
  structure(parts, class = "expectail_model_summary")
}

#' @export
print.expectail_model_summary <- function(x, digits = 4, ...) {
  fit <- x$fit
  if (is_additive(fit)) {
    print(fit, digits, ...)
    print_effects(x$terms, digits)
  } else if (is_regression(fit)) {
    check_print_call(fit, ...)
    say(model_title(fit))
    table <- model_table(fit)
    scale <- if (has_log_scale(fit)) "Log scale" else "Scale"
    headings <- c(location = "Location", scale = scale, direction = "Direction")
    for (part in unique(table$component)) print_coefficients(headings[[part]], table[table$component == part, ], digits)
    cat("\n")
    say_notes(model_notes(fit))
  } else {
    print(fit, digits, ...)
  }
  say(sprintf(
    "The residuals' tail index is %.2f (95%% interval %.2f to %.2f, k = %d).",
    x$index$estimate, x$index$lower, x$index$upper, x$index$k
  ))
  if (isTRUE(has_caution(x$index$caution, "IndexAtBound"))) {
    say_notes(paste("Caution:", caution_table$IndexAtBound[2]))
  }
  if (is_timed(fit)) {
    cat("\nLjung-Box tests of independence:\n")
    print(x$ljung_box, digits = 3, row.names = FALSE)
  }
  invisible(x)
}
