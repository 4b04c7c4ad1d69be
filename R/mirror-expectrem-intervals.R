# A native measure for independent data, in the shape of Expectrem's intervals.
native_bounds <- function(measure, x, tau, k, method, interval, ci.level, ...) {
  result <- measure(
    x, check_level(tau, "tau"), k, method, interval, check_conf_level(ci.level, "ci.level"),
    dependence = "none", ...
  )
  bounds_list(result$lower, result$estimate, result$upper)
}

log_normal_bounds <- function(estimate, variance, ci.level) {
  limits <- estimate * exp(normal_limits(variance, 1 - check_conf_level(ci.level, "ci.level")))
  bounds_list(limits[1], estimate, limits[2])
}

#' @rdname mirror-expectrem
#' @export
CIextExpect <- function(X, k = trunc(length(X) / 10), tau, method = "direct", ci.level = 0.95) {
  method <- check_choice(method, c(outer(c("direct", "indirect"), c("", "_naive", "_PS"), paste0)), "method")
  x <- mirror_sample(X, "X")
  k <- required_k(k, length(x))
  prob <- 1 - check_conf_level(tau, "tau")
  share <- k / length(x)
  log_ratio <- log(share / prob)
  if (method == "direct") {
    return(native_bounds(extreme_expectile, x, tau, k, via_weissman("laws", "expectile", TRUE), "corrected", ci.level))
  }
  if (method == "direct_naive") {
    estimate <- extExpect(x, k, tau, "tindexp", br = TRUE)
    variance <- core_formula("expectile_index_variance", tindexp(x, k, TRUE), optional = TRUE)
    return(log_normal_bounds(estimate, variance * log_ratio^2 / k, ci.level))
  }
  gamma <- plain_index(x, k, "hill", bias_reduce = !endsWith(method, "_PS"))
  quantile <- stats::quantile(x, 1 - share, names = FALSE)
  estimate <- core_formula("extrapolate", 1, 2, quantile, gamma, share, prob)
  if (method == "direct_PS") {
    estimate <- extExpect(x, k, tau) * exp(core_formula("mean_shift", gamma, quantile, x = x))
  } else if (method != "indirect_PS") {
    estimate <- core_formula("reduced", 1, 2, quantile, gamma, share, prob, estimate, x = x)
  }
  variance <- switch(method,
    indirect = core_formula("corrected_quantile", quantile, gamma, k, prob, x = x),
    indirect_naive = (gamma * log_ratio)^2,
    indirect_PS = core_formula("padoan_stupfler", gamma, log_ratio),
    direct_PS = {
      ratio <- Fbar(x, expectile(x, 1 - share)) / share
      core_formula("padoan_stupfler", gamma, log_ratio, share, ratio, optional = TRUE)
    }
  )
  log_normal_bounds(estimate, variance / k, ci.level)
}

#' @rdname mirror-expectrem
#' @export
gpdExpect <- function(X, k, tau, method, ci.level = 0.95) {
  choices <- c(paste0("direct_GP_", rep(c("ML", "MOM"), each = 3), 1:3), "indirect_GP_ML", "indirect_GP_MOM")
  method <- check_choice(if (!missing(method)) method, choices, "method")
  x <- mirror_sample(X, "X")
  fit <- if (grepl("MOM", method, fixed = TRUE)) "moment" else "ml"
  direct <- startsWith(method, "direct")
  chosen <- if (direct) via_gp("laws", fit, as.integer(gsub("\\D", "", method))) else via_gp("quantile", fit)
  native_bounds(extreme_expectile, x, tau, required_k(k, length(x), single = FALSE), chosen, "asymptotic", ci.level)
}

#' @rdname mirror-expectrem
#' @export
extES <- function(X, k, tau, estim = "Moment", method = "direct", ci.level = 0.95, n.bootstrap = 10000) {
  direct <- check_choice(method, c("direct", "indirect"), "method") == "direct"
  x <- mirror_sample(X, "X")
  k <- required_k(k, length(x))
  tau <- check_conf_level(tau, "tau")
  anchor <- if (!direct) "quantile"
  # The direct anchor is the mean of the values strictly above the threshold, which ties can raise.
  own <- extreme_shortfall(x, 1 - k / length(x), method = via_sample(), interval = "none")$estimate
  strict <- if (direct) mean(x[x > lp_quantile(x, 1 - k / length(x), 1)]) else own
  if (check_choice(estim, c("Hill", "Moment"), "estim") == "Hill") {
    result <- extreme_shortfall(x, tau, k, via_weissman(anchor), "none")
    variance <- (result$gamma * log(k / (length(x) * (1 - tau))))^2 / k
    return(log_normal_bounds(result$estimate * strict / own, variance, ci.level))
  }
  bounds <- native_bounds(
    extreme_shortfall, x, tau, k, via_gp(anchor, "moment"), if (direct) "simulated" else "corrected", ci.level,
    replicates = max(check_replicates(n.bootstrap, "n.bootstrap", least = 1), 20)
  )
  lapply(bounds, `+`, strict - own)
}
