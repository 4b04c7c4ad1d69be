# Slow, literal versions of the sample measures and tail indices.

# The root of a decreasing function, by bisection to the last bit.
bisect <- function(f, low, high) {
  repeat {
    middle <- (low + high) / 2
    if (middle <= low || middle >= high) {
      return(middle)
    }
    if (f(middle) > 0) low <- middle else high <- middle
  }
}

reference_lp <- function(x, level, p = 2, weights = rep(1, length(x))) {
  vapply(level, function(tau) {
    bisect(function(q) {
      tau * sum((weights * abs(x - q)^(p - 1))[x > q]) - (1 - tau) * sum((weights * abs(x - q)^(p - 1))[x <= q])
    }, min(x), max(x))
  }, 0)
}

largest <- function(x, i) {
  sort(x, decreasing = TRUE)[i]
}

reference_log_moment <- function(x, k, j) {
  mean(log(largest(x, 1:k) / largest(x, k + 1))^j)
}

reference_moment_fit <- function(x, k) {
  m1 <- reference_log_moment(x, k, 1)
  negative <- 1 - 0.5 / (1 - m1^2 / reference_log_moment(x, k, 2))
  list(gamma = m1 + negative, scale = largest(x, k + 1) * m1 * (1 - negative))
}

gp_log_likelihood <- function(excess, gamma, scale) {
  z <- gamma * excess / scale
  if (any(z <= -1)) -1e300 else -length(excess) * log(scale) - (1 / gamma + 1) * sum(log1p(z))
}

# The scale that solves the likelihood equation for a given index.
reference_gp_scale <- function(excess, gamma) {
  score <- function(scale) (1 + gamma) * mean(excess / (scale + gamma * excess)) - 1
  bisect(score, max(-gamma * max(excess), 0), 2 * max(excess))
}

reference_ml_fit <- function(x, k) {
  excess <- largest(x, 1:k) - largest(x, k + 1)
  profile <- function(gamma) gp_log_likelihood(excess, gamma, reference_gp_scale(excess, gamma))
  gamma <- stats::optimize(profile, c(-0.5, 2), maximum = TRUE, tol = 1e-11)$maximum
  list(gamma = gamma, scale = reference_gp_scale(excess, gamma))
}

reference_inflation <- function(x, k, big, small) {
  starts <- (seq_len(length(x) %/% (big + small)) - 1) * (big + small)
  counts <- vapply(starts, function(start) sum(x[start + 1:big] > largest(x, k + 1)), 0)
  stats::var(counts) / (big * k / length(x))
}
