# The drifting-index model as its help page states it, sampled by plain Metropolis chains.

reference_drift_kinds <- read.table(header = TRUE, text = "
  weight limit limit_sd transient transient_sd near far memory
  0.25 0.08 0.05 -0.3 0.2 1.5 0.3 8
  0.25 0.2 0.15 -0.15 0.25 0.15 0.2 0.5
  0.25 -0.12 0.05 -0.5 0.2 0.05 0.05 1.5
  0.16 -0.4 0.25 -0.2 0.15 0.1 0.1 2
  0.09 0 1 0 0.03 0.03 0.03 2
")

reference_steady_kind <- function(mean, sd, wobble = min(0.01, sd / 4)) {
  data.frame(
    weight = 1, limit = mean, limit_sd = sd, transient = 0, transient_sd = wobble,
    near = wobble, far = wobble, memory = 2
  )
}

# The order statistics that the likelihood sees: their `rank` and `excess`, and the `knots`.
reference_drift_data <- function(x, k, every_rank = FALSE) {
  top <- sort(x, decreasing = TRUE)
  steps <- 2 * round(log2((k + 1) / 4))
  ranks <- round(4 * ((k + 1) / 4)^(1 - seq_len(steps) / steps))
  knot_ranks <- c(ranks[c(FALSE, TRUE)], 1)
  rank <- if (every_rank) k:1 else c(ranks, 3:1)
  knots <- c(0, top[knot_ranks] - top[k + 1])
  last <- length(knots)
  knots[last] <- knots[last] + 0.01 * (knots[last] - knots[last - 1])
  list(
    rank = rank, excess = top[rank] - top[k + 1], knots = knots, k = k, n = length(x), threshold = top[k + 1],
    rarities = log(length(x) / (c(k + 1, knot_ranks) - 0.5)), body = top[-seq_len(k)]
  )
}

# For each kind, the mean and covariance of the slopes: those of the segments, six steps, and the limit.
reference_drift_prior <- function(rarities, heaps = 0, kinds = reference_drift_kinds) {
  top <- rarities[length(rarities)]
  s <- c((rarities[-1] + rarities[-length(rarities)]) / 2, top + 1.2 * (1:6 - 0.5))
  fading <- c(exp(-0.62 * (s - 2)), 0)
  wander <- function(size, memory) rbind(cbind(outer(size, size) * exp(-abs(outer(s, s, "-")) / memory), 0), 0)
  lapply(split(kinds, seq_len(nrow(kinds))), function(kind) {
    covariance <- kind$limit_sd^2 + kind$transient_sd^2 * outer(fading, fading) +
      wander(kind$near + (kind$far - kind$near) * stats::plogis(s - 2.75), kind$memory) +
      wander((heaps > 0) * 0.55 * stats::plogis(2 * (s - top + 1.3 * min(heaps, 3))), 1.9)
    list(weight = kind$weight, mean = kind$limit + kind$transient * fading, covariance = covariance)
  })
}

# The scales at the knots, for rows of `state`: the logarithm of the first, and then the slopes.
reference_drift_scales <- function(state, knots) {
  rises <- cbind(exp(state[, 1]), sweep(state[, -1, drop = FALSE], 2, diff(knots), "*"))
  rises %*% upper.tri(diag(length(knots)), diag = TRUE)
}

reference_drift_likelihood <- function(state, data) {
  scales <- reference_drift_scales(state, data$knots)
  valid <- rowSums(scales <= 0) == 0
  scales[!valid, ] <- 1
  total <- hazard <- 0
  before <- list(scale = scales[, 1], rank = data$k + 1)
  for (i in seq_along(data$rank)) {
    j <- findInterval(data$excess[i], data$knots, left.open = TRUE)
    along <- (data$excess[i] - data$knots[j]) / (data$knots[j + 1] - data$knots[j])
    scale <- (1 - along) * scales[, j] + along * scales[, j + 1]
    further <- hazard + abs(log(scale / before$scale) / state[, j + 1])
    between <- before$rank - data$rank[i] - 1
    total <- total - further - log(scale) + if (between > 0) between * log(exp(-hazard) - exp(-further)) else 0
    hazard <- further
    before <- list(scale = scale, rank = data$rank[i])
  }
  ifelse(valid & is.finite(total), total, -Inf)
}

# The `log` of the slopes' density, and in columns the `shares` of the kinds in it.
reference_drift_density <- function(slopes, prior) {
  seen <- seq_len(ncol(slopes))
  logs <- vapply(prior, function(kind) {
    root <- chol(kind$covariance[seen, seen])
    scores <- backsolve(root, t(slopes) - kind$mean[seen], transpose = TRUE)
    log(kind$weight) - colSums(scores^2) / 2 - sum(log(diag(root)))
  }, numeric(nrow(slopes)))
  highest <- do.call(pmax, unname(as.data.frame(logs)))
  total <- highest + log(rowSums(exp(logs - highest)))
  list(log = total, shares = exp(logs - total))
}

# Each chain steps along the difference between two others (ter Braak 2006). The second half is kept.
reference_drift_chains <- function(data, prior, likelihood_weight, chains = 600, steps = 800) {
  target <- function(state) {
    likelihood_weight * reference_drift_likelihood(state, data) + reference_drift_density(state[, -1], prior)$log
  }
  rough <- log(diff(data$knots) / diff(data$rarities))
  rough <- rep(rough[c(1, seq_along(rough))], each = chains)
  scales <- exp(matrix(stats::rnorm(length(rough), 0, 0.2) + rough, chains))
  state <- cbind(log(scales[, 1]), t(diff(t(scales)) / diff(data$knots)))
  height <- target(state)
  kept <- list()
  for (step in seq_len(steps)) {
    if (step %in% (steps / c(16, 8))) {
      better <- sample(order(-height)[seq_len(chains / 2)], chains, replace = TRUE)
      state <- state[better, ]
      height <- height[better]
    }
    size <- exp(stats::runif(chains, log(0.1), log(0.9)))
    proposal <- state + size * (state[sample(chains), ] - state[sample(chains), ])
    proposed <- target(proposal)
    accepted <- which(log(stats::runif(chains)) < proposed - height)
    state[accepted, ] <- proposal[accepted, ]
    height[accepted] <- proposed[accepted]
    if (step > steps / 2 && step %% 10 == 0) kept <- c(kept, list(state))
  }
  do.call(rbind, kept)
}

# The slopes beyond the maximum and their limit, drawn from the prior given the `slopes`.
reference_drift_future <- function(slopes, prior) {
  shares <- reference_drift_density(slopes, prior)$shares
  kinds <- apply(shares, 1, function(weights) sample(length(prior), 1, prob = weights))
  seen <- seq_len(ncol(slopes))
  future <- matrix(stats::rnorm(7 * nrow(slopes)), ncol = 7)
  for (kind in unique(kinds)) {
    law <- prior[[kind]]
    pull <- law$covariance[-seen, seen] %*% solve(law$covariance[seen, seen])
    root <- chol(law$covariance[-seen, -seen] - pull %*% law$covariance[seen, -seen])
    centre <- law$mean[-seen] + pull %*% (t(slopes[kinds == kind, , drop = FALSE]) - law$mean[seen])
    future[kinds == kind, ] <- future[kinds == kind, , drop = FALSE] %*% root + t(centre)
  }
  future
}

# Laws from the posterior: for each piece, in columns, its `start`, `scale`, `gamma` and `survival`.
reference_drift_laws <- function(x, k, inflation = 1, every_rank = FALSE, heaps = 0, kinds = reference_drift_kinds,
                                 ...) {
  data <- reference_drift_data(x, k, every_rank)
  prior <- reference_drift_prior(data$rarities, heaps, kinds)
  state <- reference_drift_chains(data, prior, 1 / inflation, ...)
  gamma <- cbind(state[, -1], reference_drift_future(state[, -1], prior))
  start <- scale <- survival <- gamma
  start[, 1] <- data$threshold
  scale[, 1] <- exp(state[, 1])
  survival[, 1] <- stats::rbeta(nrow(state), k / inflation + 1, (data$n - k) / inflation)
  for (j in seq_len(ncol(gamma) - 1)) {
    length <- if (j < length(data$knots)) diff(data$knots)[j] else scale[, j] * expm1(1.2 * gamma[, j]) / gamma[, j]
    start[, j + 1] <- start[, j] + length
    scale[, j + 1] <- scale[, j] + gamma[, j] * length
    survival[, j + 1] <- survival[, j] * (scale[, j + 1] / scale[, j])^(-1 / gamma[, j])
  }
  list(start = start, scale = scale, gamma = gamma, survival = survival, data = data, inflation = inflation)
}

# P(X > point) and E(X - point)+ under each law, for a point at or above the threshold.
reference_drift_beyond <- function(laws, point) {
  ends <- cbind(laws$start[, -1], Inf)
  growth <- function(to) pmax(1 + laws$gamma * (to - laws$start) / laws$scale, 0)
  from <- pmin(pmax(laws$start, point), ends)
  area <- function(to) laws$survival * laws$scale * growth(to)^(1 - 1 / laws$gamma) / (1 - laws$gamma)
  within <- laws$start <= point & point < ends
  list(
    survival = rowSums(ifelse(within, laws$survival * growth(from)^(-1 / laws$gamma), 0)),
    stop_loss = rowSums(area(from) - area(ends))
  )
}

# For each law, a number that is positive if its quantile (p = 1) or expectile (p = 2) is above `point`.
reference_drift_balance <- function(laws, p, level, point, noise = TRUE) {
  beyond <- reference_drift_beyond(laws, point)
  if (p == 1) {
    return(beyond$survival - (1 - level))
  }
  body <- laws$data$body
  mass <- laws$survival[, 1]
  error <- noise * stats::rnorm(length(mass), 0, stats::sd(body) * sqrt(laws$inflation / length(body)))
  mean <- (1 - mass) * (mean(body) + error) + mass * laws$data$threshold +
    reference_drift_beyond(laws, laws$data$threshold)$stop_loss
  ifelse(laws$gamma[, ncol(laws$gamma)] < 1, (2 * level - 1) * beyond$stop_loss - (1 - level) * (point - mean), Inf)
}
