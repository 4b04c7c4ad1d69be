# Calls that between them reach every rule of the splices. Their values are recorded in fixtures/.
drift_calls <- alist(
  extreme_expectile(eu[, 1:2], c(1e-4, 0.55, 0.9, 0.9999)),
  extreme_quantile(dax, c(0.55, 0.99, 1 - 1e-9), conf_level = 0.5),
  extreme_shortfall(dax, c(0.55, 0.99, 1 - 1e-9), dependence = "none"),
  extreme_lp_quantile(dax, c(0.55, 0.9999), 1.4),
  extreme_lp_quantile(dax, 0.999, 3.5),
  extreme_expectile(datasets::rivers, 0.999, c(3, 7, 40, 140)),
  extreme_expectile(qbeta(spread, 2, 1), c(0.99, 1 - 1e-9)),
  extreme_expectile(qnorm(spread), c(0.99, 0.99999)),
  extreme_expectile(spread^-0.85, 0.999, conf_level = 0.8),
  extreme_quantile(spread^-2, 0.999),
  extreme_expectile(c(qexp(spread), 1e4), 0.999),
  extreme_expectile(c(qexp(spread) + 9 * (spread > 0.8), rep(13, 20)), c(0.9, 0.999), dependence = "none"),
  extreme_expectile(qpois(spread, 3), c(0.9, 0.9999)),
  extreme_quantile(pmin(qpois(spread, 3), 8), 0.9999),
  extreme_quantile(c(qexp(spread), 9, 9), 0.9999),
  extreme_shortfall(pmin(qlnorm(spread), 6), c(0.9, 0.9999)),
  extreme_expectile(c(qlnorm(spread), rep(5, 40)), c(0.7, 0.95, 0.9999), dependence = "none"),
  extreme_lp_quantile(c(qlnorm(spread), rep(c(2, 3, 5, 8), 25)), c(0.9, 0.9999), 1.5, dependence = "none"),
  extreme_quantile(c(qlnorm(spread), rep(c(2, 3, 5, 8), 25)), c(0.8, 0.9, 0.98), dependence = "none"),
  extreme_expectile(as.vector(filter(qt(spread[order(sin(1:1000 * 1e3))], 4), 0.8, "recursive")), c(0.6, 0.999)),
  extreme_expectile(dax, c(0.55, 0.9999), method = via_splice(predictive = TRUE)),
  extreme_shortfall(spread^-0.85, 0.999, method = via_splice(predictive = TRUE)),
  extreme_lp_quantile(dax, 0.999, 3, method = via_splice(predictive = TRUE), interval = "none"),
  extreme_expectile(spread^-0.85, 0.999, method = via_splice(FALSE, TRUE), interval = "none"),
  extreme_expectile(dax, c(0.001, 0.55, 0.999), interval = "bootstrap", replicates = 100),
  extreme_shortfall(spread^-1, 0.999, interval = "bootstrap", replicates = 100),
  extreme_quantile(c(qlnorm(spread), rep(5, 40)), 0.95, interval = "bootstrap", replicates = 100),
  extreme_expectile(abs(dax), c(0.3, 0.51)),
  extreme_quantile(c(qlnorm(spread), 8 + 1:12 * 5e-5), c(0.98, 0.9999)),
  extreme_quantile(ppoints(20) / 1000, 0.999, k = 3),
  extreme_shortfall(c(qlnorm(spread), rep(5, 40)), c(0.7, 0.9)),
  extreme_quantile(c(qlnorm(spread), rep(5, 40)), c(0.7, 0.9), method = via_splice(predictive = TRUE)),
  extreme_expectile(c(qlnorm(spread), rep(5, 40)), c(0.7, 0.9999), method = via_splice(predictive = TRUE)),
  extreme_quantile(rep(1:6, c(400, 300, 150, 80, 45, 25)), 0.9999),
  extreme_quantile(c(qlnorm(spread), rep(c(4, 9), c(6, 12))), c(0.97, 0.9999)),
  extreme_quantile(c(round(qlnorm(spread), 1), rep(4, 18)), c(0.92, 0.9999)),
  extreme_quantile(pmin(qexp(spread), qexp(0.9932)), 0.9999),
  extreme_quantile(c(qexp(spread), 9 - 0:7 * 1.5e-3), 0.9999),
  extreme_quantile(qexp(spread) + 1.2 * (spread > 0.88), 0.999),
  extreme_quantile(qexp(spread) + 1.5 * (spread > 0.88), 0.999),
  extreme_expectile(c(rep(1, 90), rep(2, 10)), c(0.7, 0.97, 0.9999)),
  extreme_expectile(c(rep(1, 95), 2:6), c(0.7, 0.9999), method = via_splice(FALSE)),
  extreme_expectile(dax / 100, 0.999, method = via_weissman(), interval = "bootstrap", replicates = 50),
  extreme_expectile(rep(qlnorm((sin(1:100) * 10000) %% 1), each = 8), c(0.7, 0.97, 0.9999)),
  extreme_expectile(spread, c(0.7, 0.9999), method = via_splice(predictive = TRUE)),
  extreme_expectile(qgeom(spread, 0.5), c(0.7, 0.9999), method = via_splice(FALSE)),
  extreme_expectile(qexp(ppoints(10)), c(0.7, 0.9999), method = via_splice(FALSE)),
  extreme_expectile(qt(ppoints(30), 3), c(0.7, 0.9999), method = via_splice(FALSE)),
  extreme_quantile(spread, c(0.7, 0.9999), method = via_splice(FALSE, TRUE)),
  predict(arma_garch(dax, c(0, 0)), level = c(0.001, 0.999), interval = "bootstrap", replicates = 100)
)

drift_values <- function() {
  spread <- list(spread = (1:1000 - 0.5) / 1000, filter = stats::filter)
  do.call(rbind, lapply(drift_calls, function(call) {
    set.seed(1)
    result <- as.data.frame(eval(call, spread))
    cbind(call = deparse1(call), result[c("k", "estimate", "lower", "upper", "gamma", "caution")])
  }))
}
