# The methods of a tail fit, which a conditional tail shares.

# The matrix that the core makes of the laws of a `fit`.
fitted_laws <- function(fit, ..., seed = NULL) {
  series <- stored_series(fit$series)
  # A model's laws are traced by the limits of its quantiles.
  interval <- if (is.null(conditional_of(series))) "none" else fixed_interval(fit)
  measure <- named_measure("quantile")
  request <- new_request(measure, fit$method, interval, 0.95, fit$dependence, fit$blocks, n = nobs(fit))
  values <- call_core(
    rs_fitted_laws,
    series = values_of(series), claims = claims_of(series), model = core_model(series), request = request, k = fit$k,
    seed = seed, ...
  )
  if (anyNA(values)) {
    alert("undefined", "Some cases have no law, and are NA.", "summary() gives the reasons.")
    values[is.nan(values)] <- NA
  }
  values
}

#' @rdname fit_tail
#' @export
simulate.expectail_tail <- function(object, nsim = 1, seed = NULL, n = NULL, ...) {
  check_call(object, ...)
  as_samples(simulated_laws(object, nsim, seed, n))
}

# A matrix of `nsim` samples, with `n` rows for each law of a `fit`.
simulated_laws <- function(fit, nsim, seed, n) {
  laws <- length(law_names(stored_series(fit$series)))
  nsim <- check_count(nsim, "nsim")
  n <- check_count(n %||% if (laws > 1) 1 else nobs(fit), "n")
  check_size(as.double(nsim) * n * laws, 32, "simulated values", "`nsim` counts samples, and `n` the losses in each.")
  with_seed(seed, fitted_laws(fit, count = nsim, length = n, seed = draw_seed()))
}

#' @rdname fit_tail
#' @importFrom stats density
#' @export
density.expectail_tail <- function(x, loss, ...) {
  check_call(x, ...)
  check_rows(law_names(stored_series(x$series)), check_amounts(loss, "loss"), NULL)
  fitted_laws(x, loss = as.double(loss))[, 1]
}

#' @rdname fit_tail
#' @export
as.matrix.expectail_tail <- function(x, draws = 1000, ...) {
  check_call(x, ...)
  if (!abilities(resolve_method(x$method, list(p = 1)))$posterior) {
    refuse("argument", sprintf("A fit by %s has no posterior.", x$method$label), "Fit with via_splice().")
  }
  if (!is.null(model_of(x))) {
    refuse("argument", "The laws of a conditional tail have no parameters of their own.", "Use simulate().")
  }
  laws <- fitted_laws(x, count = check_count(draws, "draws", most = 1e6))
  pieces <- (ncol(laws) - 1) / 4
  numbers <- if (pieces > 1) rep(seq_len(pieces), each = 4)
  `colnames<-`(laws, c("mass", paste0(c("start", "scale", "gamma", "survival"), numbers)))
}

#' @rdname fit_tail
#' @export
nobs.expectail_tail <- function(object, ...) {
  check_call(object, ...)
  length(stored_series(object$series)[[1]]$values)
}

# The model of a conditional tail, or NULL for a fit to data.
model_of <- function(fit) {
  conditional_of(stored_series(fit$series))
}

# The best interval of a fit that draws no random numbers.
fixed_interval <- function(fit) {
  method <- resolve_method(fit$method, list(p = 1))
  setdiff(abilities(method, "level", 1)$intervals, c("bootstrap", "simulated"))[1]
}

# The fit's quantiles, from inside the data to ten times beyond them.
fit_quantiles <- function(fit) {
  size <- max(nobs(fit) / steps_per_loss(model_of(fit)), least_for_tail)
  levels <- 1 - 10^-(round(log10(size)) + -1:1)
  extreme_quantile(fit, levels[levels > 0], interval = fixed_interval(fit))
}

# The estimates of a `result`, with a warning of its cautions. Those of several laws have a row for each.
bare_estimates <- function(result, fit, names = NULL) {
  raised <- caution_list(result$caution)
  if (nzchar(raised)) {
    alert("caution", sprintf("Caution: %s.", raised), "A measure such as extreme_quantile() explains it.")
  }
  laws <- law_names(stored_series(fit$series))
  drop(matrix(result$estimate, length(laws), byrow = TRUE, dimnames = list(if (length(laws) > 1) laws, names)))
}

#' @rdname fit_tail
#' @importFrom stats quantile
#' @export
quantile.expectail_tail <- function(x, probs, names = TRUE, ...) {
  check_call(x, ..., .known = "na.rm")
  if (missing(probs)) refuse_argument("probs", "levels strictly between 0 and 1")
  result <- extreme_quantile(x, check_level(probs, "probs"), interval = "none")
  bare_estimates(result, x, if (check_flag(names, "names")) paste0(signif(100 * probs, 12), "%"))
}

#' @importFrom stats median
#' @export
median.expectail_tail <- function(x, na.rm = FALSE, ...) {
  quantile.expectail_tail(x, 0.5, FALSE, ...)
}

#' @rdname fit_tail
#' @export
mean.expectail_tail <- function(x, ...) {
  check_call(x, ..., .known = "na.rm")
  if (!abilities(resolve_method(x$method, list(p = 1)))$posterior) {
    refuse("argument", sprintf("A fit by %s describes the tail alone.", x$method$label), "Fit with via_splice().")
  }
  bare_estimates(extreme_expectile(x, 0.5, interval = "none"), x)
}

#' @export
logLik.expectail_tail <- function(object, ...) {
  check_call(object, ...)
  refuse(
    "undefined", "A tail fit has no likelihood to compare, since its law below the threshold is the data themselves.",
    "Compare methods with backtest() or simulation_study()."
  )
}

#' @export
vcov.expectail_tail <- function(object, ...) {
  check_call(object, ..., .known = "complete")
  refuse("undefined", "A tail fit has no coefficients with errors of their own.", "Ask a measure, or see summary().")
}

#' @export
confint.expectail_tail <- function(object, parm, level, ...) {
  vcov.expectail_tail(object, ...)
}

#' @rdname fit_tail
#' @export
summary.expectail_tail <- function(object, ...) {
  check_call(object, ...)
  fit_quantiles(object)
}

#' @rdname fit_tail
#' @export
coef.expectail_tail <- function(object, ...) {
  check_call(object, ..., .known = "complete")
  gamma <- stats::na.omit(extreme_quantile(object, 1 - 1 / nobs(object), interval = "none")$gamma)[1]
  name <- if (is.null(model_of(object))) "threshold" else "residual_threshold"
  `names<-`(c(object$threshold, gamma), c(name, "gamma"))
}

#' @export
print.expectail_tail <- function(x, ...) {
  check_print_call(x, ...)
  model <- model_of(x)
  own <- sprintf("A tail fitted above %s.", format(x$threshold, digits = 4))
  say(paste(if (is.null(model)) own else conditional_title(model), "Any measure takes it in place of the data."))
  print(fit_quantiles(x), ...)
  invisible(x)
}

#' @rdname fit_tail
#' @export
plot.expectail_tail <- function(x, ...) {
  check_format(x)
  plot(fit_quantiles(x), ...)
  invisible(x)
}
