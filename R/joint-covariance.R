#' Compare the tails of several series
#'
#' `compare_tails()` is the Wald test that \eqn{d} series have the same expectile, quantile or tail index, in the spirit
#' of Padoan and Stupfler (2022). With the estimates \eqn{\hat\theta}, their covariance \eqn{V}, and the matrix \eqn{D}
#' of the \eqn{d - 1} differences between neighbours, it compares
#' \deqn{(D \hat\theta)^T (D V D^T)^{-1} (D \hat\theta)}
#' with the \eqn{\chi^2} law on \eqn{d - 1} degrees of freedom. Positive measures are compared as logarithms. The
#' defaults assume heavy tails; otherwise use `method = via_splice()` or `estimator = "ml"`.
#'
#' `vcov()` gives that covariance for the rows of any result: \eqn{V_{jl} = s_j s_l \rho_{jl}}. Each standard error
#' \eqn{s_j} is read from the row's interval, so the test fails where those do, as when the series' biases differ. The
#' correlation \eqn{\rho_{jl}} is that of the estimates' influence functions, summed over blocks if exceedances cluster
#' in time. The series must have been observed at the same times, or be independent samples of one length.
#'
#' Series with dates, or in the columns of one table, are correlated by the times that they share. Other samples, such
#' as undated groups or the vectors of a list, are taken as independent. Independent samples, and any indices, may have
#' unequal lengths, and each keeps all its values. For indices the
#' test also gives the `pooled` index with its 95% limits. It is \eqn{1^T W^{-1} \hat\gamma / 1^T W^{-1} 1}, where
#' \eqn{W} is the covariance under a common index.
#'
#' @inheritParams extreme_expectile
#' @param x Losses of at least two series: columns, groups of a table, or a list.
#' @param what A string: what to compare.
#' @param level One level. The default is \eqn{1 - 1/n}.
#' @param k One number of largest observations, for all series. The default is \eqn{2\sqrt{n}}. Samples of unequal
#'   length may each have their own.
#' @param method A method object, for expectiles and quantiles.
#' @param estimator A string: the estimator of [tail_index()], for `what = "index"`.
#' @param na.rm Logical. Should times at which any series is missing be dropped?
#' @param object A result with intervals.
#' @param complete Logical. `FALSE` leaves out the rows that have no estimate, which are otherwise refused.
#' @param ... Must be empty.
#' @return `compare_tails()` gives an `htest`, and `vcov()` a matrix with the names of `coef()`.
#' @examples
#' losses <- as_losses(EuStockMarkets)
#' compare_tails(losses, "expectile", level = 0.999)
#' cov2cor(vcov(extreme_expectile(losses, 0.999)))
#' @export
compare_tails <- function(x, what = c("expectile", "quantile", "index"), level = NULL, k = NULL,
                          method = via_weissman("quantile"), estimator = "hill", dependence = "auto",
                          blocks = NULL, na.rm = FALSE, ...) {
  check_dots_empty(...)
  name <- deparse(substitute(x), nlines = 1)
  what <- check_choice(what, c("expectile", "quantile", "index"), "what")
  series <- if (!missing(x) && is.list(x) && !is.object(x)) listed_series(x) else read_series(x)
  if (length(series) < 2) {
    refuse("data", "`x` must have at least two series.", "Give one column for each.")
  }
  given_in_each(series, na.rm, "x")
  keys <- pairing_keys(series)
  apart <- are_independent(keys) || what == "index" && !all_identical(keys)
  least <- least_for_tail
  series <- if (apart) clean_series(series, TRUE, least) else clean_together(shared_times(series, keys), least)
  level <- check_probability(level %||% (1 - 1 / usable_size(series)), "level")
  estimate <- function(series, k) {
    if (what == "index") {
      return(tail_index(series, k, estimator, interval = "asymptotic", dependence = dependence, blocks = blocks))
    }
    measure <- if (what == "expectile") extreme_expectile else extreme_quantile
    measure(series, level, k, method, dependence = dependence, blocks = blocks)
  }
  found <- if (apart) separate_estimates(series, k, estimate) else joint_estimates(series, k, estimate)
  result <- found$result
  warn_of_cautions(result$caution)
  estimates <- stats::coef(result)
  covariance <- found$covariance
  statistic <- if (what != "index" && (all(estimates > 0) || all(estimates < 0))) {
    equality_statistic(log(abs(estimates)), covariance / outer(estimates, estimates))
  } else {
    equality_statistic(estimates, covariance)
  }
  compared <- if (what == "index") "tail indices" else sprintf("%ss at level %s", what, format_level(level))
  ks <- span(result$k, as.character)
  test <- list(
    statistic = c("X-squared" = statistic), parameter = c(df = length(estimates) - 1),
    p.value = stats::pchisq(statistic, length(estimates) - 1, lower.tail = FALSE), estimate = estimates,
    method = sprintf("Wald test of equal %s, by %s with k = %s", compared, result$method[1], ks),
    alternative = "they are not all equal", data.name = name
  )
  if (what == "index") {
    test$pooled <- pooled_index(result, covariance)
    if (test$p.value >= 0.05) {
      test$method <- paste0(test$method, ". If they are equal, the index is ", index_text(as.list(test$pooled)))
    }
  }
  # Losses that span a holiday only weaken the correlation a little.
  series <- without_doubts(series, "UnlikeTimes")
  with_test_doubts(series, structure(test, class = "htest"), what == "index" || level >= 0.5)
}

#' @rdname compare_tails
#' @importFrom stats vcov
#' @export
vcov.expectail_estimate <- function(object, ..., complete = TRUE) {
  check_result(object)
  check_dots_empty(...)
  names <- names(stats::coef(object, complete = complete))
  object <- object[reported(object$estimate, complete), ]
  correlation <- row_correlation(object)
  errors <- standard_errors(object)
  `dimnames<-`(outer(errors, errors) * correlation, list(names, names))
}

# Some methods have intervals that are normal on the log scale. Others give the geometric mean of their two sides.
standard_errors <- function(x) {
  below <- x$estimate - x$lower
  above <- x$upper - x$estimate
  margin <- ifelse(below * above > 0, sqrt(abs(below)) * sqrt(abs(above)), (below + above) / 2)
  log_normal <- function(row) {
    method <- source_of(x, row)$request$method %||% labelled_method(x$method[row])
    !is.na(x$level[row]) && !is.null(method) && abilities(method)$log_normal
  }
  unshifted <- is.null(x$tail_prob) && is.null(x$case)
  on_logs <- x$lower * x$upper > 0 & unshifted & vapply(seq_len(nrow(x)), log_normal, TRUE)
  margin[on_logs] <- abs(x$estimate * log(abs(x$upper / x$lower)))[on_logs] / 2
  margin / stats::qnorm((1 + x$conf_level) / 2)
}

row_correlation <- function(x) {
  if (nrow(x) == 0 || anyNA(x$lower)) {
    refuse("undefined", "Every row of `object` needs an estimate and an interval.", "Keep only rows that have both.")
  }
  if (nrow(x) == 1) {
    return(1)
  }
  if (!is.null(x[["case"]])) {
    refuse("undefined", "The answers of a model have no joint covariance.", "Use one row.")
  }
  check_size(nrow(x) * (x$n[1] + as.double(nrow(x))), 24, "influence values", "Keep fewer rows.")
  sources <- lapply(seq_len(nrow(x)), source_of, x = x)
  keys <- if (all(lengths(sources) > 0)) lapply(sources, function(source) source$series[[1]]$slots)
  # Each row is matched with the first that has its times. Other rows must share none of them.
  starts <- vapply(keys, min, 0)
  first <- match(starts, starts)
  places <- Map(match, keys[first], keys)
  if (is.null(keys) || varies(x$n) || anyNA(c(keys, places), TRUE) || anyDuplicated(unlist(keys[unique(first)]))) {
    refuse(
      "undefined", "The rows of `object` are not known to rest on series observed at the same times.",
      "Use one call of a measure or of tail_index(), on rows with no missing value, and keep its numbers."
    )
  }
  rows <- lapply(seq_len(nrow(x)), function(row) {
    source <- sources[[row]]
    is_cover <- is.na(x$level[row]) && x$measure[row] != "tail_index"
    if (is_cover || !is.null(source$request$count %||% claims_of(source$series))) {
      refuse("undefined", "Probabilities, layers, totals and censored claims have no joint covariance.", "Use one row.")
    }
    influence_request(source, x[row, ], places[[row]])
  })
  clustered <- any(x$inflation > 1)
  block <- if (clustered) max(min(floor(log(x$n[1])^2), x$n[1] %/% (10 * length(unique(x$series)))), 1) else 1
  signs <- ifelse(is.na(x$level) | x$level >= 0.5, 1, -1)
  call_core(rs_correlation, rows = rows, block = block) * outer(signs, signs) * outer(first, first, `==`)
}

# The core takes the influence function from the row's method, or from the estimator if the row is a tail index.
influence_request <- function(source, row, places) {
  sign <- if (isTRUE(row$level < 0.5)) -1 else 1
  method <- source$request$method
  list(
    x = sign * source$series[[1]]$values[places], method = if (!is.na(row$level)) method,
    index = index_settings(method), market = if (!is.null(source$market)) sign * source$market[places],
    p = source$request$measure$p, value = sign * row$estimate,
    prob = if (!is.na(row$level)) min(row$level, 1 - row$level), k = if (is.na(row$k)) 1 else row$k,
    gamma = if (is.na(row$gamma)) 0 else row$gamma
  )
}

# The Wald statistic of the hypothesis that all estimates have the same mean.
equality_statistic <- function(estimates, covariance) {
  contrasts <- diff(diag(length(estimates)))
  gaps <- contrasts %*% estimates
  spread <- if (!anyNA(covariance)) contrasts %*% covariance %*% t(contrasts)
  if (is.null(spread) || !all(is.finite(spread)) || rcond(spread) < 1e-12) {
    refuse(
      "undefined", "The differences between the series have no usable covariance matrix.",
      "Drop series that repeat another or have no interval, or use a larger `k`."
    )
  }
  sum(gaps * solve(spread, gaps))
}
