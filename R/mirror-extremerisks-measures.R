mirror_index <- function(x, level, tailest) {
  hill <- check_choice(tailest, c("Hill", "ExpBased"), "tailest") == "Hill"
  if (hill) plain_index(x, level$k, "hill") else EBTailIndex(x, level$tau)
}

is_laws <- function(method) {
  check_choice(method, c("LAWS", "QB"), "method") == "LAWS"
}

is_adjusted <- function(varType) {
  startsWith(varType, "asym-Ind-Adj")
}

# The tail probability of `tau1`, or else of the expectile that matches the quantile at `alpha_n`.
target_prob <- function(tau1, alpha_n, gamma) {
  if (!missing(tau1) && is.null(tau1) && !is.null(alpha_n)) {
    return(core_formula("matching", gamma, 1 - check_level(alpha_n, "alpha_n")))
  }
  1 - check_level(tau1, "tau1")
}

# The limits of an extrapolated estimate whose logarithm has the variance `variance` L^2 / k.
extrapolated_limits <- function(estimate, variance, level, prob, alpha, shift = 0) {
  if (!is.null(variance)) {
    margin <- abs(log(level$share / prob)) * sqrt(variance / level$k)
    estimate * exp(shift + rep(normal_limits(1, alpha), each = length(estimate)) * margin)
  }
}

sample_expectile_variance <- function(x, estimate, gamma, level, varType, bigBlock, smallBlock) {
  if (varType %in% dependent_types) {
    block <- sum(mirror_blocks(bigBlock, smallBlock, length(x))$blocks)
    index_weight(x, gamma, varType) * core_formula("excess_block_variance", estimate, block, level$share, x = x)
  } else if (is_adjusted(varType)) {
    core_formula("adjusted_laws", gamma, level$share, Fbar(x, estimate) / level$share, optional = TRUE)
  } else {
    core_formula("laws_variance", gamma, optional = TRUE)
  }
}

#' @rdname mirror-extremerisks
#' @export
estExpectiles <- function(data, tau, method = "LAWS", tailest = "Hill", var = FALSE, varType = "asym-Dep-Adj",
                          bigBlock = NULL, smallBlock = NULL, k = NULL, alpha = 0.05) {
  x <- mirror_sample(data, "data")
  level <- intermediate_level(tau, k, length(x))
  count <- intermediate_level(level$tau, NULL, length(x))$k
  laws <- is_laws(method)
  types <- c("asym-Ind", "asym-Ind-Rel", "asym-Ind-Adj", "asym-Ind-Adj-Rel")
  varType <- check_choice(varType, c(types, if (!check_flag(var, "var") || laws) dependent_types), "varType")
  gamma <- if (var || !laws) mirror_index(x, level, tailest)
  shift <- 0
  if (laws) {
    estimate <- expectile(x, level$tau)
    variance <- if (var) sample_expectile_variance(x, estimate, gamma, level, varType, bigBlock, smallBlock)
  } else {
    quantile <- stats::quantile(x, level$tau, names = FALSE)
    estimate <- core_formula("extrapolate", 1, 2, quantile, gamma, level$share, level$share)
    shift <- if (varType == "asym-Ind-Adj") core_formula("mean_shift", gamma, quantile, x = x) else 0
    variance <- if (var) ifelse(is_adjusted(varType), core_formula("padoan_stupfler", gamma, 0), gamma^2)
  }
  limits <- if (var) estimate / pmax(1 + shift - normal_limits(variance / count, alpha), 0)
  list(ExpctHat = estimate, biasTerm = shift * sqrt(count), VarExpHat = variance, CIExpct = limits)
}

# The extreme Lp-quantile of power `to` from R's default quantile, with the bias terms of `hill`.
quantile_based <- function(x, hill, level, prob, to = 1) {
  anchor <- stats::quantile(x, level$tau, names = FALSE) * (1 - hill$AdjExtQHat)
  core_formula("extrapolate", 1, to, anchor, hill$gammaHat - hill$BiasGamHat, level$share, prob)
}

# HTailIndex(), with the further `varType` "asym-Alt-Dep": Drees's variance from the quantile path.
hill_or_drees <- function(x, level, prob, var, varType, bias, bigBlock, smallBlock, alpha) {
  if (!identical(varType, "asym-Alt-Dep")) {
    return(HTailIndex(x, level$k, var, varType, bias, bigBlock, smallBlock, alpha))
  }
  if (check_flag(var, "var") && isTRUE(bias)) {
    refuse("argument", "`varType = \"asym-Alt-Dep\"` has no form with `bias`.", "Drop one of them.")
  }
  hill <- HTailIndex(x, level$k)
  if (var) {
    reference <- quantile_based(x, hill, level, prob)
    hill$VarGamHat <- core_formula("drees", reference, level$k, prob, x = x, optional = TRUE)
  }
  hill
}

#' @rdname mirror-extremerisks
#' @export
extQuantile <- function(data, tau, tau1, var = FALSE, varType = "asym-Dep", bias = FALSE, bigBlock = NULL,
                        smallBlock = NULL, k = NULL, alpha = 0.05) {
  x <- mirror_sample(data, "data")
  level <- intermediate_level(tau, k, length(x))
  prob <- target_prob(tau1, NULL)
  hill <- hill_or_drees(x, level, prob, var, varType, bias, bigBlock, smallBlock, alpha)
  estimate <- quantile_based(x, hill, level, prob)
  list(
    ExtQHat = estimate, VarExQHat = hill$VarGamHat,
    CIExtQ = extrapolated_limits(estimate, hill$VarGamHat, level, prob, alpha)
  )
}

#' @rdname mirror-extremerisks
#' @export
predExpectiles <- function(data, tau, tau1, method = "LAWS", tailest = "Hill", var = FALSE, varType = "asym-Dep",
                           bias = FALSE, bigBlock = NULL, smallBlock = NULL, k = NULL, alpha_n = NULL,
                           alpha = 0.05) {
  x <- mirror_sample(data, "data")
  level <- intermediate_level(tau, k, length(x))
  hill <- if (check_choice(tailest, c("Hill", if (!check_flag(var, "var")) "ExpBased"), "tailest") == "Hill") {
    HTailIndex(x, level$k, var, varType, bias, bigBlock, smallBlock, alpha)
  } else {
    list(gammaHat = EBTailIndex(x, level$tau), BiasGamHat = 0, AdjExtQHat = 0)
  }
  gamma <- hill$gammaHat
  prob <- target_prob(tau1, alpha_n, gamma)
  log_ratio <- log(level$share / prob)
  variance <- hill$VarGamHat
  shift <- 0
  if (is_laws(method)) {
    anchor <- expectile(x, level$tau)
    estimate <- core_formula("extrapolate", 2, 2, anchor, gamma, level$share, prob)
    if (var && is_adjusted(varType)) {
      shift <- core_formula("mean_shift", gamma, stats::quantile(x, level$tau), x = x)
      ratio <- Fbar(x, anchor) / level$share
      variance <- core_formula("padoan_stupfler", gamma, log_ratio, level$share, ratio, optional = TRUE) / log_ratio^2
    }
  } else {
    estimate <- quantile_based(x, hill, level, prob, to = 2)
    if (var && is_adjusted(varType)) {
      corrected <- gamma - hill$BiasGamHat
      variance <- variance * core_formula("padoan_stupfler", corrected, log_ratio) / (corrected * log_ratio)^2
    }
  }
  list(
    ExpctHat = estimate, biasTerm = if (shift == 0) 0 else -shift * sqrt(level$k) / log_ratio, VarExtHat = variance,
    CIExpct = extrapolated_limits(estimate, variance, level, prob, alpha, shift)
  )
}

# The firm's positive losses where the market exceeds `threshold`, averaged and extrapolated.
distress_extrapolation <- function(columns, threshold, divisor, gamma, share, prob) {
  distress <- call_core(rs_losses_in_distress, firm = columns[[1]], market = columns[[2]], threshold = threshold)
  core_formula("extrapolate", 1, 1, distress$sum / max(divisor %||% distress$count, 1), gamma, share, prob)
}

#' @rdname mirror-extremerisks
#' @export
QuantMES <- function(data, tau, tau1, var = FALSE, varType = "asym-Dep", bias = FALSE, bigBlock = NULL,
                     smallBlock = NULL, k = NULL, alpha = 0.05) {
  columns <- mirror_columns(data)
  n <- length(columns[[1]])
  level <- intermediate_level(tau, k, n)
  prob <- target_prob(tau1, NULL)
  hill <- hill_or_drees(columns[[1]], level, prob, var, varType, bias, bigBlock, smallBlock, alpha)
  threshold <- stats::quantile(columns[[2]], level$tau, names = FALSE)
  gamma <- hill$gammaHat - hill$BiasGamHat
  estimate <- distress_extrapolation(columns, threshold, n * level$share, gamma, level$share, prob)
  list(
    HatQMES = estimate, VarHatQMES = hill$VarGamHat,
    CIHatQMES = extrapolated_limits(estimate, hill$VarGamHat, level, prob, alpha)
  )
}

#' @rdname mirror-extremerisks
#' @export
ExpectMES <- function(data, tau, tau1, method = "LAWS", var = FALSE, varType = "asym-Dep", bias = FALSE,
                      bigBlock = NULL, smallBlock = NULL, k = NULL, alpha_n = NULL, alpha = 0.05) {
  columns <- mirror_columns(data)
  level <- intermediate_level(tau, k, length(columns[[1]]))
  hill <- HTailIndex(columns[[1]], level$k, var, varType, bias, bigBlock, smallBlock, alpha)
  gamma <- hill$gammaHat - hill$BiasGamHat
  market_index <- plain_index(columns[[2]], level$k, "hill")
  prob <- target_prob(tau1, alpha_n, market_index)
  estimate <- if (is_laws(method)) {
    distress_extrapolation(columns, expectile(columns[[2]], level$tau), NULL, gamma, level$share, prob)
  } else {
    odds <- core_formula("matching", market_index, prob) / prob
    odds^gamma * QuantMES(data, NULL, 1 - prob, k = level$k)$HatQMES
  }
  list(
    HatXMES = estimate, VarHatXMES = hill$VarGamHat,
    CIHatXMES = extrapolated_limits(estimate, hill$VarGamHat, level, prob, alpha)
  )
}
