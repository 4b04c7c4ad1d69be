constant_splice <- function() via_splice(drift = FALSE)

# Slow, literal versions of the spliced law with a constant index, for upper tails.
#
# A measure is a power `p`, or NA for the shortfall. A `law` is a list of the `body`, the `threshold`,
# and the `gamma`, `scale` and `mass` of the tail. The last three may be vectors, for many laws at once.

# The rule of thumb, moved to the nearer edge of the group that ties with its threshold.
reference_splice_k <- function(x) {
  n <- length(x)
  k <- round(min(8.5 * n^0.38, n / 4))
  edges <- c(sum(x > largest(x, k + 1)), sum(x >= largest(x, k + 1)))
  usable <- edges[edges >= 3 & edges < n]
  if (length(usable) > 0) usable[which.min(abs(usable - k))] else k
}

# The data split at X(k+1), or halfway to the next value up if X(k+1) is tied.
reference_splice_split <- function(x, k) {
  u <- largest(x, k + 1)
  if (sum(x == u) > 1) {
    u <- (u + min(x[x > u])) / 2
  }
  list(body = x[x <= u], threshold = u, excess = x[x > u] - u, mass = mean(x > u))
}

reference_splice_prior <- function(gamma) {
  side <- function(scale, df) stats::dt((gamma - 0.29) / scale, df) / stats::dt(0, df)
  ifelse(gamma < 0.29, side(0.6, 4), side(0.22, 3))
}

# The independent exceedances that the tail's shape rests on.
reference_splice_count <- function(law, inflation, lean = 1) {
  max(length(law$excess) / (2 * sqrt(inflation) - 1) / lean, 4)
}

# The measure is infinite from this index on.
reference_splice_ceiling <- function(p) {
  if (is.na(p)) 1 else 1 / (p - 1)
}

# S(theta), the mean of ln(1 + theta y), at the `theta` = gamma / scale with ln(1 + theta max(y)) = w.
reference_splice_profile <- function(excess, w) {
  theta <- expm1(w) / max(excess)
  list(theta = theta, s = colMeans(log1p(outer(excess, theta))))
}

# The law at the centre of the posterior, on a grid of w with this `step`.
reference_splice_centre <- function(law, count, p, step) {
  w <- seq(-20 + step / 2, 20, step)
  grid <- reference_splice_profile(law$excess, w)
  log_density <- (count - 1) * log(grid$theta / grid$s) - count * grid$s + log(reference_splice_prior(grid$s)) + w
  cumulative <- cumsum(exp(log_density - max(log_density)))
  at <- function(probability) {
    point <- stats::approx(cumulative / max(cumulative), w + step / 2, probability, ties = "ordered")$y
    fit <- reference_splice_profile(law$excess, point)
    gamma <- count * fit$s / stats::qgamma(stats::pnorm(0.25), count - 1)
    list(gamma = gamma, scale = gamma / fit$theta)
  }
  room <- function(probability) reference_splice_ceiling(p) - at(probability)$gamma
  restricted <- room(0.9) <= 0 && room(0.05) > 0
  finite <- if (restricted) stats::uniroot(room, c(0.05, 0.9), tol = 1e-9)$root else 0.9
  c(law, at(0.5 * finite / 0.9))
}

# The law behind the estimate.
reference_splice_fit <- function(x, k, p, inflation = 1, step = 0.02) {
  law <- reference_splice_split(x, k)
  plain <- reference_splice_centre(law, reference_splice_count(law, inflation), p, step)
  lean <- min(inflation, 3)^min(max(plain$gamma / 0.1, 0), 1)
  if (lean == 1) plain else reference_splice_centre(law, reference_splice_count(law, inflation, lean), p, step)
}

# The excess that the tail passes with probability exp(-s), and the inverse of that.
reference_splice_excess <- function(law, s) {
  law$scale * expm1(law$gamma * s) / law$gamma
}

reference_splice_rarity <- function(law, point) {
  log1p(pmax(law$gamma * pmax(point - law$threshold, 0) / law$scale, -1)) / law$gamma
}

# The nodes and weights of the 24-point Gauss-Legendre rule on (0, 1).
reference_legendre <- local({
  jacobi <- matrix(0, 24, 24)
  jacobi[cbind(2:24, 1:23)] <- 1:23 / sqrt(4 * (1:23)^2 - 1)
  rule <- eigen(jacobi, symmetric = TRUE)
  list(t = (rule$values + 1) / 2, weight = rule$vectors[1, ]^2)
})

# The tail's means of |X - point|^(p - 1) above and below the point.
reference_splice_sides <- function(law, p, point) {
  s <- reference_splice_rarity(law, point)
  gap <- point - law$threshold
  if (p == 1) {
    return(list(above = exp(-s), below = 1 - exp(-s)))
  }
  if (p == 2) {
    above <- exp(-s) * (law$scale + law$gamma * pmax(gap, 0)) / (1 - law$gamma) + pmax(-gap, 0)
    return(list(above = above, below = above + gap - law$scale / (1 - law$gamma)))
  }
  s <- pmin(s, 30)
  integral <- function(length) {
    term <- function(t, weight) {
      at <- s + length * t^2
      weight * 2 * t * abs(length) * abs(reference_splice_excess(law, at) - gap)^(p - 1) * exp(-at)
    }
    Reduce(`+`, Map(term, reference_legendre$t, reference_legendre$weight))
  }
  list(above = integral(50), below = integral(-s))
}

reference_splice_scores <- function(body, p, level, point) {
  (level - (body <= point)) * abs(body - point)^(p - 1)
}

# The mean score, which is positive if the Lp-quantile lies above the point.
reference_splice_balance <- function(law, p, level, point) {
  sides <- reference_splice_sides(law, p, point)
  (1 - law$mass) * mean(reference_splice_scores(law$body, p, level, point)) +
    law$mass * (level * sides$above - (1 - level) * sides$below)
}

reference_splice_quantile <- function(law, level) {
  rank <- pmin(ceiling(length(law$body) * level / (1 - law$mass) - 1e-9), length(law$body))
  in_tail <- law$threshold + reference_splice_excess(law, log(law$mass / (1 - level)))
  ifelse(1 - level < law$mass, in_tail, sort(law$body)[rank])
}

# In the body, `error` is added to the mean excess over the quantile.
reference_splice_shortfall <- function(law, level, error = 0) {
  q <- reference_splice_quantile(law, level)
  inside <- q < law$threshold
  points <- unique(q[inside])
  body <- vapply(points, function(point) mean(pmax(law$body - point, 0)), 0)[match(q, points)]
  tail <- law$mass * reference_splice_sides(law, 2, q)$above
  q + (tail + ifelse(inside, (1 - law$mass) * body + error, 0)) / (1 - level)
}

reference_splice_measure <- function(law, p, level) {
  if (law$gamma >= reference_splice_ceiling(p)) {
    return(Inf)
  }
  if (is.na(p)) {
    return(reference_splice_shortfall(law, level))
  }
  if (p == 1) {
    return(reference_splice_quantile(law, level))
  }
  balance <- function(point) reference_splice_balance(law, p, level, point)
  stats::uniroot(balance, range(law$body) + c(0, max(law$excess)), extendInt = "downX", tol = 1e-9)$root
}

# Random laws from the posterior. The index and scale come from a grid over w and ln(scale), weighted by
# the prior and the likelihood. `noise` is the error of the body's mean score, for scores of variance 1.
reference_splice_posterior <- function(x, k, inflation = 1, draws = 40000) {
  law <- reference_splice_split(x, k)
  count <- reference_splice_count(law, inflation)
  w <- seq(-19.99, 20, 0.02)
  grid <- reference_splice_profile(law$excess, w)
  scale <- outer(grid$s / grid$theta, exp(seq(-5, 8, length.out = 100) / sqrt(count)))
  gamma <- grid$theta * scale
  log_likelihood <- -count * (log(scale) + (1 + 1 / gamma) * grid$s)
  weight <- exp(log_likelihood - max(log_likelihood)) * reference_splice_prior(gamma) * scale * exp(w)
  cell <- findInterval(stats::ppoints(draws) * sum(weight), cumsum(weight)) + 1
  events <- max(length(law$excess) / inflation, 4)
  others <- events * (1 - law$mass) / law$mass
  mass <- stats::rbeta(draws, events + 1, others)
  noise <- stats::rnorm(draws) * (1 - mass) / sqrt(others)
  utils::modifyList(law, list(gamma = gamma[cell], scale = scale[cell], mass = mass, noise = noise))
}

# The posterior probability that the measure is at most `point`. The spread of the body's scores is
# taken at the `estimate` for quantiles and expectiles, and at the sample's quantile for the shortfall.
reference_splice_below <- function(laws, p, level, point, estimate) {
  finite <- laws$gamma < reference_splice_ceiling(p)
  error <- function(scores) laws$noise * sqrt(mean((scores - mean(scores))^2))
  if (is.na(p)) {
    q <- stats::quantile(c(laws$body, laws$threshold + laws$excess), level, type = 1, names = FALSE)
    return(mean(finite & reference_splice_shortfall(laws, level, error(pmax(laws$body - q, 0))) <= point))
  }
  scores <- reference_splice_scores(laws$body, p, level, if (p %in% 1:2) estimate else point)
  balance <- reference_splice_balance(laws, p, level, point)
  # Noise moves a quantile only within the body.
  fixed <- p == 1 & (laws$mass > 1 - level | point >= max(laws$body))
  mean(finite & balance + ifelse(fixed, 0, error(scores)) <= 0)
}

# The posterior probabilities below the two limits.
reference_splice_levels <- function(conf_level) {
  c(0.35 * (1 - conf_level), (1 + conf_level) / 2)
}

# The estimate and its bootstrap limits, for independent data.
reference_splice_bootstrap <- function(x, k, p, level, conf_level, replicates) {
  estimate <- function(x) reference_splice_measure(reference_splice_fit(x, k, p, step = 0.25), p, level)
  law <- reference_splice_fit(x, k, 1)
  values <- replicate(replicates, {
    drawn <- sample(x, replace = TRUE)
    above <- drawn > law$threshold
    drawn[above] <- law$threshold + reference_splice_excess(law, stats::rexp(sum(above)))
    estimate(drawn)
  })
  limits <- stats::quantile(values, c(1 - conf_level, 1 + conf_level) / 2, names = FALSE)
  value <- estimate(x)
  middle <- stats::median(values)
  truth <- reference_splice_measure(law, p, level)
  relative <- law$gamma > 0 && limits[1] > 0 && value > 0
  limits <- if (relative) limits * value * truth / middle^2 else limits + value + truth - 2 * middle
  c(value, min(limits[1], value), max(limits[2], value))
}
