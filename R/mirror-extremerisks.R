#' Estimators that mirror ExtremeRisks
#'
#' These keep the arguments, conventions and results of the package ExtremeRisks, so that its scripts
#' run unchanged. They assume a heavy tail, and take R's default quantile as the quantile anchor. Each
#' is an adapter over the kernels of a native function, whose page has the formula;
#' `vignette("migration")` pairs them and lists every difference.
#'
#' * `HTailIndex()`, `MLTailIndex()`, `MomTailIndex()` and `EBTailIndex()` are those of [tail_index()].
#' * `estExpectiles()` is the expectile at the intermediate level.
#' * `predExpectiles()` and `extQuantile()` are [via_weissman()], and `estExtLevel()` is
#'   [matching_level()].
#' * `QuantMES()` and `ExpectMES()` are [marginal_shortfall()].
#'
#' The correction behind `bias` is that of de Haan, Mercadier and Zhou (2016). It takes
#' \eqn{(M_2 - 2\gamma^2)(1 - \rho)/(2\gamma\rho)} off Hill's \eqn{\gamma}, and \eqn{(1 - \rho)/\rho} times
#' that share off an extreme quantile.
#'
#' @param data A numeric vector. For the marginal shortfalls, a matrix of the firm and the market.
#' @param tau,k The intermediate level, and the number of largest observations. Either may be `NULL`.
#' @param tau1 The extreme level. Where there is an `alpha_n`, `NULL` asks for the level matching it.
#' @param alpha_n The level of the quantile that the expectile should equal.
#' @param method A string: `"LAWS"` for the sample expectile, or `"QB"` for the quantile-based one.
#' @param tailest A string: `"Hill"` or `"ExpBased"`; for `estExtLevel()`, also `"ML"` or `"Moment"`.
#' @param var Logical. Should the variance and interval be computed?
#' @param varType A string. `"asym-Ind"` is for independent data, and `"asym-Ind-Adj"` adds the terms of
#'   Padoan and Stupfler (2022). `"asym-Dep"` uses blocks, and `"asym-Dep-Adj"` widens that by a lower
#'   power of the index. `"asym-Alt-Dep"` is that of Drees (2003), for the quantile-based functions.
#' @param bias Logical. Should the bias of Hill's estimator be estimated?
#' @param bigBlock,smallBlock Whole numbers: the block lengths for dependent data.
#' @param alpha A number: 1 less the confidence level.
#' @param est,gammaHat,VarGamHat Numbers: an expectile, an index and its variance, if already known.
#' @return A list of the estimate, then `k` times its asymptotic variance and its interval, which are
#'   `NULL` unless `var` is set, with any bias terms. `MomTailIndex()` and `EBTailIndex()` give a number.
#' @examples
#' dax <- as_losses(EuStockMarkets)[, "DAX"]
#' HTailIndex(dax, k = 100, var = TRUE, bigBlock = 56, smallBlock = 15)
#' predExpectiles(dax, tau = 0.95, tau1 = 0.9995, var = TRUE, varType = "asym-Ind-Adj")
#' @name mirror-extremerisks
#' @keywords internal
NULL

independent_types <- c("asym-Ind", "asym-Ind-Adj", "asym-Ind-Log", "asym-Ind-Adj-Log")
dependent_types <- c("asym-Dep", "asym-Dep-Adj")

mirror_blocks <- function(bigBlock, smallBlock, n) {
  if (is.null(bigBlock) || is.null(smallBlock)) {
    refuse(
      "argument", "A variance for dependent data needs `bigBlock` and `smallBlock`.",
      "Give both, or set `varType = \"asym-Ind\"`."
    )
  }
  check_dependence("blocks", c(bigBlock, smallBlock), n)
}

# The block estimate of the inflation factor, per k exceedances even where ties leave fewer.
mirror_inflation <- function(x, k, varType, bigBlock, smallBlock) {
  if (!varType %in% dependent_types) {
    return(1)
  }
  blocks <- mirror_blocks(bigBlock, smallBlock, length(x))
  inflation <- index_rows(list(x = x), index_request("ml"), k, dependence = blocks)$inflation
  inflation * sum(x > lp_quantile(x, 1 - k / length(x), 1)) / k
}

# gamma^2, or under "asym-Dep-Adj" a lower power, the more so when autocorrelations last.
index_weight <- function(x, gamma, varType) {
  if (varType != "asym-Dep-Adj") {
    return(gamma^2)
  }
  lasting <- all(stats::acf(x, lag.max = 24, plot = FALSE)$acf[-1] >= 0.1)
  gamma^(2 / 2^sum(gamma > if (lasting) c(1 / 8, 1 / 5) else c(1 / 5, 1 / 3)))
}

#' @rdname mirror-extremerisks
#' @export
HTailIndex <- function(data, k, var = FALSE, varType = "asym-Dep", bias = FALSE, bigBlock = NULL,
                       smallBlock = NULL, alpha = 0.05) {
  varType <- check_choice(varType, c(dependent_types, independent_types), "varType")
  x <- mirror_sample(data, "data")
  k <- required_k(k, length(x))
  gamma <- plain_index(x, k, "hill")
  terms <- if (check_flag(bias, "bias")) call_core(rs_moment_bias, x = x, k = k) else list(index = 0, quantile = 0)
  variance <- if (check_flag(var, "var")) {
    index_weight(x, gamma, varType) * mirror_inflation(x, k, varType, bigBlock, smallBlock)
  }
  list(
    gammaHat = gamma, VarGamHat = variance,
    CIgamHat = if (var) gamma - terms$index + normal_limits(variance / k, alpha),
    BiasGamHat = terms$index, AdjExtQHat = terms$quantile
  )
}

#' @rdname mirror-extremerisks
#' @export
MLTailIndex <- function(data, k, var = FALSE, varType = "asym-Dep", bigBlock = NULL, smallBlock = NULL,
                        alpha = 0.05) {
  varType <- check_choice(varType, c("asym-Dep", "asym-Ind"), "varType")
  x <- mirror_sample(data, "data")
  k <- required_k(k, length(x))
  gamma <- plain_index(x, k, "ml")
  variance <- if (check_flag(var, "var")) {
    core_formula("ml_variance", gamma) * mirror_inflation(x, k, varType, bigBlock, smallBlock)
  }
  list(gammaHat = gamma, VarGamHat = variance, CIgamHat = if (var) gamma + normal_limits(variance / k, alpha))
}

#' @rdname mirror-extremerisks
#' @export
MomTailIndex <- function(data, k) {
  plain_index(mirror_sample(data, "data"), k, "moment")
}

#' @rdname mirror-extremerisks
#' @export
EBTailIndex <- function(data, tau, est = NULL) {
  x <- mirror_sample(data, "data")
  tau <- check_conf_level(tau, "tau")
  core_formula("lp_index", if (is.null(est)) expectile(x, tau) else check_number(est, "est"), 2, 1 - tau, x = x)
}

#' @rdname mirror-extremerisks
#' @export
estExtLevel <- function(alpha_n, data = NULL, gammaHat = NULL, VarGamHat = NULL, tailest = "Hill", k = NULL,
                        var = FALSE, varType = "asym-Dep", bigBlock = NULL, smallBlock = NULL, alpha = 0.05) {
  prob <- 1 - check_level(alpha_n, "alpha_n")
  if (is.null(gammaHat)) {
    x <- mirror_sample(data, "data")
    index <- switch(check_choice(tailest, c("Hill", "ML", "Moment", "ExpBased"), "tailest"),
      Hill = HTailIndex(x, k, var, varType, FALSE, bigBlock, smallBlock),
      ML = MLTailIndex(x, k, var, varType, bigBlock, smallBlock),
      Moment = list(gammaHat = MomTailIndex(x, k), VarGamHat = VarGamHat),
      ExpBased = list(gammaHat = plain_index(x, k, "expectile"), VarGamHat = VarGamHat)
    )
    gammaHat <- index$gammaHat
    VarGamHat <- index$VarGamHat
  }
  gammaHat <- single_series(gammaHat, arg = "gammaHat")
  matched <- core_formula("matching", gammaHat, prob)
  variance <- if (!is.null(VarGamHat)) {
    abs(single_series(VarGamHat, arg = "VarGamHat")) * (matched * core_formula("matching_slope", gammaHat))^2
  }
  limits <- if (!is.null(variance) && !is.null(k)) {
    1 - matched + rep(normal_limits(1 / check_count(k, "k"), alpha), each = length(matched)) * sqrt(variance)
  }
  list(tauHat = 1 - matched, tauVar = variance, tauCI = limits)
}
