# Contests between the default and the splice with one index, on real data and on families of laws.

# Figures on the scale log((value - centre) / (truth - centre)), cut at a factor of 100: the mean absolute
# error, the coverage, and the interval score of Gneiting and Raftery (2007). A failed sample is a miss.
trial_figures <- function(result, truth, centre) {
  scaled <- function(value, if_missing) {
    out <- log(pmin(pmax((value - centre) / (truth - centre), 0.01), 100))
    replace(out, is.na(out), if_missing * log(100))
  }
  lower <- scaled(result$lower, -1)
  upper <- scaled(result$upper, 1)
  c(
    error = mean(abs(scaled(result$estimate, 1))),
    score = mean(upper - lower + 40 * (pmax(lower, 0) + pmax(-upper, 0))),
    coverage = 100 * mean((result$lower <= truth & truth <= result$upper) %in% TRUE)
  )
}

# The default's error and score as ratios to those of one index, and the coverage of both.
contest <- function(samples, level, truth) {
  centre <- apply(samples, 2, stats::median)
  run <- function(drift) {
    trial_figures(suppressWarnings(extreme_expectile(samples, level, method = via_splice(drift))), truth, centre)
  }
  own <- run(TRUE)
  constant <- run(FALSE)
  c(own[1:2] / constant[1:2], own[3], constant = constant[[3]])
}

# Ratios are geometric means over the rows of a table of contests.
overall <- function(table) {
  c(
    exp(colMeans(log(table[, 1:2]))), worst_error = max(table[, "error"]),
    coverage = mean(table[, "coverage"]), worst = min(table[, "coverage"]),
    constant = mean(table[, "constant"]), its_worst = min(table[, "constant"])
  )
}

# Each real data set is a population: samples are drawn from it, and its own expectile is the truth.
real_table <- function(sets, n, level, replicates) {
  t(vapply(sets, function(x) {
    contest(matrix(sample(x, n * replicates, replace = TRUE), n), level, expectile(x, level))
  }, numeric(4)))
}

# A law is its quantiles on this grid of logits.
logits <- seq(-12, 30, by = 0.05)

law_expectile <- function(quantiles, level) {
  above <- function(y) rev(cumsum(rev(c((y[-1] + y[-length(y)]) / 2, 0))))
  mass <- above(stats::dlogis(logits))
  moment <- above(stats::dlogis(logits) * quantiles)
  excess <- moment - quantiles * mass
  gap <- quantiles * mass[1] - moment[1]
  usable <- gap > 0 & excess > 0
  stats::approx(log(2 + gap[usable] / excess[usable]), quantiles[usable], -log1p(-level), ties = "ordered")$y
}

# A family draws its own parameters, so every sample comes from another law.
law_table <- function(families, n, level, replicates) {
  t(vapply(families, function(family) {
    laws <- replicate(replicates, family(stats::plogis(-logits)))
    samples <- apply(laws, 2, function(law) stats::approx(logits, law, stats::rlogis(n), rule = 2)$y)
    contest(samples, level, apply(laws, 2, law_expectile, level))
  }, numeric(4)))
}

between <- function(low, high) stats::runif(1, low, high)
log_between <- function(low, high) exp(between(log(low), log(high)))
upper_normal <- function(p) stats::qnorm(p, lower.tail = FALSE)
box_cox <- function(x, gamma) (x^gamma - 1) / gamma

# The quantiles of the law whose survival function takes the values `survival` at the increasing `x`.
inverted <- function(x, survival) {
  stats::approx(-stats::qlogis(pmin(pmax(survival, 1e-300), 1 - 1e-15)), x, logits, rule = 2, ties = mean)$y
}

normal_mixture <- function(p, share, mean, sd) {
  x <- sort(c(upper_normal(p) * sd[1], mean + upper_normal(p) * sd[2]))
  inverted(x, (1 - share) * stats::pnorm(-x / sd[1]) + share * stats::pnorm((mean - x) / sd[2]))
}

# The families that the prior was chosen on. Each gives quantiles at the tail probabilities `p`.
tuning_families <- list(
  student = function(p) stats::qt(p, 1 / between(0.05, 0.55), lower.tail = FALSE),
  frechet = function(p) (-log1p(-p))^-between(0.1, 0.6),
  pareto = function(p) p^-between(0.1, 0.6),
  burr = function(p, rho = -log_between(0.4, 2.5)) (p^rho - 1)^(-between(0.1, 0.6) / rho),
  gp = function(p) box_cox(1 / p, between(-0.5, 0.6)),
  gev = function(p) box_cox(-1 / log1p(-p), between(-0.5, 0.4)),
  lognormal = function(p) exp(between(0.2, 1.5) * upper_normal(p)),
  weibull = function(p) (-log(p))^(1 / log_between(0.45, 4)),
  normal = upper_normal,
  beta = function(p) stats::qbeta(p, log_between(0.7, 6), log_between(1.5, 10), lower.tail = FALSE),
  scale_mixture = function(p) normal_mixture(p, log_between(0.01, 0.3), 0, c(1, between(1.5, 4))),
  lognormal_mixture = function(p) {
    exp(normal_mixture(p, log_between(0.02, 0.3), between(0, 2), c(between(0.3, 0.9), between(0.5, 1.3))))
  },
  tempered_pareto = function(p, gamma = between(0.3, 1.1), x = exp(seq(1e-7, 25, length.out = 3000))) {
    stats::approx(log(x) / gamma + (x - 1) / log_between(1e2, 1e4)^gamma, x, -log(p), rule = 2)$y
  }
)

# Families that played no part in choosing it.
other_families <- list(
  gamma = function(p) stats::qgamma(p, log_between(0.3, 8), lower.tail = FALSE),
  log_gamma = function(p) exp(between(0.08, 0.35) * stats::qgamma(p, between(1, 3), lower.tail = FALSE)),
  inverse_gamma = function(p) 1 / stats::qgamma(p, 1 / between(0.1, 0.6)),
  fisher = function(p) stats::qf(p, log_between(1, 20), 2 / between(0.1, 0.55), lower.tail = FALSE),
  logistic = function(p) -stats::qlogis(p),
  johnson = function(p) sinh(between(0.3, 1) * upper_normal(p) + between(-0.5, 0.5)),
  g_and_h = function(p, z = upper_normal(p)) box_cox(exp(z), between(0.1, 0.8)) * exp(between(0, 0.3) * z^2 / 2),
  gompertz = function(p) log1p(-log(p) / log_between(0.05, 2)),
  truncated_pareto = function(p) (p + log_between(1e-5, 3e-3))^-between(0.3, 1),
  lognormal_pareto = function(p, share = log_between(0.01, 0.2)) {
    exp(between(0.4, 1) * upper_normal(pmax(p, share))) * pmin(p / share, 1)^-between(0.2, 0.6)
  },
  two_modes = function(p) normal_mixture(p, log_between(0.03, 0.4), between(2.5, 5), c(1, between(0.5, 2))),
  counts = function(p) stats::qnbinom(p, log_between(1, 10), mu = log_between(2, 30), lower.tail = FALSE)
)
