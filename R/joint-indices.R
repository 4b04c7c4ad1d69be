# The estimates that compare_tails() compares, and the pooled value of tail indices.

comparison_k <- function(n) {
  floor(pmin(2 * sqrt(n), n / 3))
}

# What `estimate()`, a function of series and k, gives for aligned `series`.
aligned_result <- function(series, k, estimate) {
  n <- usable_size(series)
  estimate(lapply(values_of(series), new_record, screened = TRUE), check_single_k(k %||% comparison_k(n), n))
}

# That `result`, and its `covariance`.
joint_estimates <- function(series, k, estimate) {
  result <- aligned_result(series, k, estimate)
  list(result = result, covariance = stats::vcov(result))
}

# The fewest shared times from which the correlation of two estimates is found.
least_overlap <- 50

# The same from all the values of each series. Two estimates are correlated as far as their times overlap.
separate_estimates <- function(series, k, estimate) {
  sizes <- lengths(values_of(series))
  if (!length(k) %in% c(0, 1, length(sizes))) {
    refuse_argument("k", "one number, or one for each sample", k, "k")
  }
  ks <- unlist(Map(check_single_k, k %||% comparison_k(sizes), sizes))
  result <- do.call(rbind, lapply(seq_along(sizes), function(one) estimate(series[one], ks[one])))
  keys <- pairing_keys(series)
  correlation <- diag(length(sizes))
  for (pair in if (!are_independent(keys)) utils::combn(length(sizes), 2, simplify = FALSE)) {
    shared <- at_shared_keys(series[pair], keys[pair])
    n <- usable_size(shared)
    if (n >= least_overlap) {
      within <- aligned_result(shared, max(round(n * mean(ks[pair] / sizes[pair])), 10), estimate)
      correlation[rbind(pair, rev(pair))] <- row_correlation(within)[1, 2] * n / sqrt(prod(sizes[pair]))
    }
  }
  errors <- standard_errors(result)
  list(result = result, covariance = outer(errors, errors) * correlation)
}

# The generalized least squares mean of the indices in a `result`, with its 95% limits (Daouia, Padoan and Stupfler
# 2024). The weights take the index as common, since variances from each own estimate would favour the low ones.
pooled_index <- function(result, covariance) {
  sizes <- sqrt(result$inflation / result$k)
  common <- stats::cov2cor(covariance) * outer(sizes, sizes)
  weights <- solve(common, rep(1, nrow(result)))
  variance <- stats::weighted.mean(diag(covariance) / sizes^2, sizes^-2) / sum(weights)
  estimate <- sum(weights * result$estimate) / sum(weights)
  estimate + c(estimate = 0, lower = -1, upper = 1) * stats::qnorm(0.975) * sqrt(variance)
}

# The series of a list of samples, each of which is a group of its own.
listed_series <- function(x) {
  series <- lapply(seq_along(x), function(at) {
    record <- check_single(read_series(x[[at]]), "x")[[1]]
    record$key$group <- as.character(at)
    record
  })
  named_series(series, names(x), "x")
}
