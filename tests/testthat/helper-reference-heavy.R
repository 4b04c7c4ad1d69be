# Slow, literal versions of the heavy-tail formulas.

reference_second_order <- function(x) {
  x <- x[x > 0]
  m <- length(x)
  ks <- floor(m^0.995):floor(m^0.999)
  rhos <- vapply(ks, function(k) {
    roots <- vapply(1:3, function(j) (reference_log_moment(x, k, j) / factorial(j))^(1 / j), 0)
    ratios <- c(log(roots[1] / roots[2]) / log(roots[2] / roots[3]), (roots[1] - roots[2]) / (roots[2] - roots[3]))
    -abs(3 * (ratios - 1) / (ratios - 3))
  }, numeric(2))
  rho <- rhos[which.min(apply(rhos, 1, function(path) sum((path - stats::median(path))^2))), length(ks)]
  i <- seq_len(max(ks))
  d <- function(a) mean((i / max(ks))^-a * i * log(largest(x, i) / largest(x, i + 1)))
  w <- mean((i / max(ks))^-rho)
  list(rho = rho, b = (max(ks) / m)^rho * (w * d(0) - d(rho)) / (w * d(rho) - d(2 * rho)), m = m)
}

reference_ratio <- function(gamma, p) {
  gamma / beta(p, 1 / gamma - p + 1)
}

reference_reduced_hill <- function(x, k) {
  second <- reference_second_order(x)
  reference_log_moment(x, k, 1) * (1 - second$b / (1 - second$rho) * (second$m / k)^second$rho)
}

reference_reduced_expectile_index <- function(x, k) {
  second <- reference_second_order(x)
  t <- k / length(x)
  xi <- reference_lp(x, 1 - t)
  above <- mean(x > xi)
  plain <- 1 / (1 + above / t)
  1 / (1 + above / t / (1 - mean(x) / xi) * (1 - 2 * t) * (1 + second$b * above^-second$rho / (1 - plain - second$rho)))
}

# (A.5) if `direct`, else (A.6), of Abbas et al. (2024).
reference_reduced_expectile <- function(x, k, level, gamma, direct) {
  second <- reference_second_order(x)
  rho <- second$rho
  b <- second$b
  t <- k / length(x)
  xi <- if (direct) reference_lp(x, 1 - t) else (1 / gamma - 1)^-gamma * largest(x, k + 1)
  star <- ((1 - level) / t)^-gamma * xi
  r <- (1 - mean(x) / xi) / (1 - 2 * t) / (1 + b * mean(x > xi)^-rho / (1 - gamma - rho))
  r_star <- (1 - mean(x) / star) / (2 * level - 1) / (1 + b * ((1 / gamma - 1) * (1 - level))^-rho / (1 - gamma - rho))
  b1 <- 1 + (((1 - level) / t)^-rho - 1) / rho * b * gamma * t^-rho
  b2 <- r^gamma / (1 + ((1 / gamma - 1)^-rho / r^rho - 1) / rho * b * gamma * t^-rho)
  b3 <- r_star^-gamma * (1 + ((1 / gamma - 1)^-rho / r_star^rho - 1) / rho * b * gamma * (1 - level)^-rho)
  star * b1 * b3 * if (direct) b2 else 1
}

reference_corrected_quantile <- function(x, k, level, g) {
  mu <- mean(x)
  l <- log(k / (length(x) * (1 - level)))
  star <- (1 / g - 1)^-g * largest(x, k + 1) * exp(g * l)
  m <- 1 / (1 - g) - log(1 / g - 1)
  cc <- (3 * g - 1) / (1 - g)^3
  e <- (10 * g^3 - 10 * g^2 + 5 * g - 1) / (1 - g)^5
  v12 <- m + cc / (2 * k) + 3 * e / (4 * k^2)
  v22 <- 1 + m^2 + (m * cc + 1 / (2 * (1 - g)^4)) / k +
    (3 * e * m / 2 + (6 * g^2 - 4 * g + 1) / (1 - g)^6 + 5 * cc^2 / 12) / k^2
  a <- 1 - g * mu / (star - mu)
  slope <- a * l + log(2 * level - 1) - log(1 - mu / star)
  g^2 * (slope^2 + 2 * slope * a * v12 + a^2 * v22)
}

log_normal_limits <- function(estimate, variance, k, shift = 0) {
  c(estimate, estimate * exp(shift + c(-1, 1) * stats::qnorm(0.975) * sqrt(variance / k)))
}
