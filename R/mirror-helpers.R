#' One of the core's formulas, on inputs that are recycled to a common length
#' @param name The kernel's name.
#' @param ... Its numeric inputs, in order.
#' @param x The sample, for kernels that need one.
#' @param optional Whether the caller can do without any value, so that none is a warning.
#' @noRd
core_formula <- function(name, ..., x = 0, optional = FALSE) {
  inputs <- list(...)
  inputs <- lapply(inputs, function(input) rep_len(as.double(input), max(lengths(inputs))))
  defined_values(call_core(rs_kernel, name = name, inputs = inputs, x = x), optional)
}

# The estimates of the core's rows, under the usual conditions. A row that only lacks an earlier
# estimate has had its warning.
defined_values <- function(rows, optional = FALSE) {
  status <- core_texts()$status[rows$status]
  status[startsWith(status, "an estimate that")] <- "ok"
  check_defined(rows, if (optional) 0 else rows$estimate, status)
  rows$estimate
}

mirror_sample <- function(x, arg) {
  single_series(x, least = 2L, varying = TRUE, arg = arg)
}

# The columns of a matrix or data frame of at least two series.
mirror_columns <- function(data) {
  columns <- clean_series(data, least = 2L, varying = TRUE, arg = "data")
  if (length(columns) < 2) {
    refuse("data", "`data` must have at least two columns.", "Give one column for each series.")
  }
  unname(columns)
}

required_k <- function(k, n, single = TRUE) {
  if (missing(k) || is.null(k)) {
    refuse("k", "`k` is missing.", "Give the number of largest observations to use.")
  }
  if (single) check_single_k(k, n, least = 1) else check_k(k, n)
}

# The intermediate level, as list(k, tau, share), from whichever of `tau` and `k` are given.
intermediate_level <- function(tau, k, n) {
  if (missing(tau) || is.null(tau)) {
    k <- required_k(k, n)
    return(list(k = k, tau = 1 - k / n, share = k / n))
  }
  tau <- check_conf_level(tau, "tau")
  k <- if (is.null(k)) floor(n * (1 - tau + 2 * .Machine$double.eps)) else required_k(k, n)
  list(k = k, tau = tau, share = 1 - tau)
}

# The estimates of a native tail index, with no interval.
plain_index <- function(x, k, estimator, bias_reduce = FALSE) {
  rows <- index_rows(list(x = x), index_request(estimator, bias_reduce), required_k(k, length(x), FALSE), "none")
  check_defined(rows)$estimate
}

# One less the confidence level, which must not round to 1.
check_alpha <- function(alpha) {
  check_number(check_conf_level(alpha, "alpha"), "alpha", above = 1e-15)
}

# The two limits of a normal interval about zero.
normal_limits <- function(variance, alpha) {
  c(-1, 1) * stats::qnorm(1 - check_alpha(alpha) / 2) * sqrt(variance)
}

bounds_list <- function(lower, estimate, upper) {
  list(Lower_bound = lower, Point_estimate = estimate, Upper_bound = upper)
}
