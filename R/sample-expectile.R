#' Sample expectiles and Lp-quantiles
#'
#' The Lp-quantile of level \eqn{\tau} is the \eqn{q} that solves
#' \deqn{\tau \sum_i w_i (x_i - q)_+^{p-1} = (1 - \tau) \sum_i w_i (q - x_i)_+^{p-1}.}
#' With \eqn{p = 2} it is the expectile (Newey and Powell 1987), which is found exactly, in linear
#' time for one level. With \eqn{p = 1} it is the quantile of `type = 1` in [stats::quantile()].
#' Other powers (Chen 1996) are solved to near machine precision.
#'
#' These never exceed the largest observation. For levels near or beyond it, use
#' [extreme_expectile()].
#'
#' @param x Losses: a numeric vector, `ts`, `zoo`, `xts` or matrix, or a data frame, wide or long.
#'   [as_series()] says how its columns are read.
#' @param level Numeric vector of levels, strictly between 0 and 1.
#' @param weights `NULL`, or a non-negative numeric weight for each observation.
#' @param p A number, at least 1: the power of the loss function.
#' @param na.rm Logical. Should missing values be dropped, from each series on its own?
#' @return A numeric vector with one value per level; for several series, a matrix with one
#'   column each.
#' @examples
#' expectile(rivers, c(0.5, 0.9, 0.99))
#' lp_quantile(rivers, 0.9, p = 1.5)
#' @export
expectile <- function(x, level, weights = NULL, na.rm = FALSE) {
  level <- check_level(level)
  series <- sample_series(x, level, na.rm)
  if (is.null(weights)) {
    return(by_series(series, level, function(one) call_core(rs_expectile, x = one$values, level = level)))
  }
  all_weights <- check_weights(weights, series[[1]]$size)
  by_series(series, level, function(one) {
    weights <- all_weights[one$rows]
    kept <- weights > 0
    if (!any(kept)) {
      refuse("argument", "`weights` are zero for every observation.", "Make at least one positive.")
    }
    scaled <- weights[kept] / max(weights[kept])
    call_core(rs_expectile, x = one$values[kept], weights = scaled, level = level)
  })
}

#' @rdname expectile
#' @export
lp_quantile <- function(x, level, p, na.rm = FALSE) {
  level <- check_level(level)
  p <- check_power(p)
  by_series(sample_series(x, level, na.rm), level, function(one) {
    call_core(rs_lp_quantile, x = one$values, level = level, p = p)
  })
}

sample_series <- function(x, level, na.rm) {
  warn_of_doubts(clean_series(x, na.rm, varying = FALSE, use = "numbers"), upper = any(level > 0.5))
}

by_series <- function(series, level, compute) {
  if (length(series) == 1) {
    return(compute(series[[1]]))
  }
  check_size(as.double(length(series)) * length(level), 16, "values", "Use fewer series or levels at a time.")
  do.call(cbind, lapply(series, compute))
}

check_weights <- function(weights, n) {
  if (!is.numeric(weights) || length(weights) != n) {
    refuse_argument("weights", sprintf("%d numbers, one for each observation", n), weights)
  }
  bad <- !is.finite(weights) | weights < 0
  if (any(bad)) {
    refuse_argument("weights", "finite and not negative", as.vector(weights[bad][1]))
  }
  as.double(weights)
}
