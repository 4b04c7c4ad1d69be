#' Joint estimators that mirror ExtremeRisks
#'
#' The estimators of [mirror-extremerisks] for each column of a matrix, with the joint covariance of
#' Padoan and Stupfler (2022). They assume heavy tails and rows that are independent. For two or three
#' series they give the boundary of a normal confidence region. `HypoTesting()` is the Wald test that all
#' series have the same risk. The native forms are [compare_tails()] and the `vcov()` of a result.
#'
#' @inheritParams mirror-extremerisks
#' @param data A numeric matrix with one column for each series.
#' @param varType A string. `"asym-Ind"` ignores the dependence between expectiles, and `"asym-Ind-Adj"`
#'   allows for it; appending `"-Rel"`, or `"-Log"` at extreme levels, gives relative errors. For indices,
#'   `"asym-Dep"` allows for it.
#' @param plot Logical. Should the confidence region be drawn?
#' @param type A string: `"ExpectRisks"`, `"QuantRisks"` or `"tails"`.
#' @param level A string: `"extreme"` or `"inter"`, the level at which expectiles are compared.
#' @return A list of the estimates, any bias terms, their covariance matrix and the points `EstConReg` of
#'   the region. `HypoTesting()` gives the statistic `logLikR` and its critical value `critVal`.
#' @examples
#' losses <- as_losses(EuStockMarkets)
#' joint <- predMultiExpectiles(losses[, 1:2], tau = 0.95, tau1 = 0.9995, var = TRUE, plot = TRUE)
#' HypoTesting(losses, tau = 0.95, tau1 = 0.9995)
#' @name mirror-extremerisks-joint
#' @keywords internal
NULL

field_of <- function(fits, field) {
  unlist(lapply(fits, `[[`, field))
}

# k times the covariance matrix, with the marginal `variances` on its diagonal. The `estimator` is
# "Hill", "QB" or "LAWS", or NULL to ignore the dependence between series.
joint_covariance <- function(columns, estimator, variances, level, estimates = variances, log_ratio = 0) {
  covariance <- diag(length(columns))
  if (!is.null(estimator)) {
    covariance[] <- call_core(
      rs_cross_covariances,
      series = columns, estimator = estimator, gamma = vapply(columns, plain_index, 0, level$k, "hill"),
      expectile = estimates, quantile = vapply(columns, stats::quantile, 0, level$tau), k = level$k,
      share = level$share, log_ratio = log_ratio
    )
  }
  diag(covariance) <- variances
  covariance
}

# The covariance and its confidence region, or NA for both if it is no covariance matrix. `relative`
# errors are those of logarithms.
joint_result <- function(covariance, centre, alpha, plot, title, relative = FALSE, stretch = 1) {
  if (anyNA(covariance) || min(eigen(covariance, TRUE, only.values = TRUE)$values) < -1e-12 * max(covariance)) {
    alert("undefined", "The covariance matrix is not positive semidefinite, so it is NA.", "Try another `k`.")
    return(list(covariance = NA, region = NA))
  }
  stretch <- rep_len(stretch, length(centre))
  offsets <- region_offsets(covariance * outer(stretch, stretch), check_alpha(alpha))
  region <- if (!is.null(offsets)) t(if (relative) centre * exp(offsets) else centre + offsets)
  if (check_flag(plot, "plot") && !is.null(region)) {
    plot_region(region, centre, sprintf("%s: %s%% confidence region", title, 100 * (1 - alpha)))
  }
  list(covariance = covariance, region = region)
}

#' @rdname mirror-extremerisks-joint
#' @export
MultiHTailIndex <- function(data, k, var = FALSE, varType = "asym-Dep", bias = FALSE, alpha = 0.05, plot = FALSE) {
  columns <- mirror_columns(data)
  level <- intermediate_level(NULL, k, length(columns[[1]]))
  fits <- lapply(columns, HTailIndex, k, var, "asym-Ind", bias)
  gamma <- field_of(fits, "gammaHat")
  joint <- if (var) {
    estimator <- if (check_choice(varType, c("asym-Dep", "asym-Ind"), "varType") == "asym-Dep") "Hill"
    covariance <- joint_covariance(columns, estimator, field_of(fits, "VarGamHat"), level) / k
    joint_result(covariance, gamma, alpha, plot, "Tail indices")
  }
  list(
    gammaHat = gamma, VarCovGHat = joint$covariance, biasTerm = if (bias) field_of(fits, "BiasGamHat"),
    EstConReg = joint$region
  )
}

#' @rdname mirror-extremerisks-joint
#' @export
estMultiExpectiles <- function(data, tau, method = "LAWS", tailest = "Hill", var = FALSE, varType = "asym-Ind-Adj",
                               k = NULL, alpha = 0.05, plot = FALSE) {
  columns <- mirror_columns(data)
  level <- intermediate_level(tau, k, length(columns[[1]]))
  fits <- lapply(columns, estExpectiles, level$tau, method, tailest, var, varType, k = level$k)
  estimates <- field_of(fits, "ExpctHat")
  bias <- field_of(fits, "biasTerm")
  joint <- if (var) {
    relative <- endsWith(varType, "Rel")
    estimator <- if (is_adjusted(varType)) method
    covariance <- joint_covariance(columns, estimator, field_of(fits, "VarExpHat"), level, estimates) / level$k
    factor <- 1 / (1 + bias / sqrt(level$k))
    joint_result(
      covariance * if (relative) 1 else outer(estimates, estimates), estimates * factor, alpha, plot, "Expectiles",
      stretch = factor * if (relative) estimates else 1
    )
  }
  list(ExpctHat = estimates, biasTerm = bias, VarCovEHat = joint$covariance, EstConReg = joint$region)
}

# The joint result for extrapolated estimates, from the covariance of their logarithms.
extrapolated_joint <- function(covariance, estimates, shift, varType, alpha, plot, title) {
  if (endsWith(varType, "Log")) {
    return(joint_result(covariance, estimates * exp(shift), alpha, plot, title, relative = TRUE))
  }
  factor <- 1 / (1 - shift)
  joint_result(covariance * outer(estimates, estimates), estimates * factor, alpha, plot, title, stretch = factor)
}

#' @rdname mirror-extremerisks-joint
#' @export
predMultiExpectiles <- function(data, tau, tau1, method = "LAWS", tailest = "Hill", var = FALSE,
                                varType = "asym-Ind-Adj-Log", bias = FALSE, k = NULL, alpha = 0.05, plot = FALSE) {
  columns <- mirror_columns(data)
  level <- intermediate_level(tau, k, length(columns[[1]]))
  log_ratio <- log(level$share / (1 - check_conf_level(tau1, "tau1")))
  fits <- lapply(columns, predExpectiles, level$tau, tau1, method, tailest, var, varType, bias, k = level$k)
  estimates <- field_of(fits, "ExpctHat")
  terms <- field_of(fits, "biasTerm")
  joint <- if (var) {
    variances <- field_of(fits, "VarExtHat") * log_ratio^2
    covariance <- joint_covariance(columns, if (is_adjusted(varType)) method, variances, level, estimates, log_ratio)
    shift <- -terms * log_ratio / sqrt(level$k)
    extrapolated_joint(covariance / level$k, estimates, shift, varType, alpha, plot, "Extreme expectiles")
  }
  list(ExpctHat = estimates, biasTerm = terms, VarCovEHat = joint$covariance, EstConReg = joint$region)
}

#' @rdname mirror-extremerisks-joint
#' @export
extMultiQuantile <- function(data, tau, tau1, var = FALSE, varType = "asym-Ind-Log", bias = FALSE, k = NULL,
                             alpha = 0.05, plot = FALSE) {
  columns <- mirror_columns(data)
  level <- intermediate_level(tau, k, length(columns[[1]]))
  log_ratio <- log(level$share / (1 - check_conf_level(tau1, "tau1")))
  varType <- check_choice(varType, c(independent_types, if (!isTRUE(var)) dependent_types), "varType")
  fits <- lapply(columns, extQuantile, level$tau, tau1, var, varType, bias, k = level$k)
  estimates <- field_of(fits, "ExtQHat")
  joint <- if (var) {
    covariance <- joint_covariance(columns, "Hill", field_of(fits, "VarExQHat"), level) * log_ratio^2 / level$k
    extrapolated_joint(covariance, estimates, 0, varType, alpha, plot, "Extreme quantiles")
  }
  list(ExtQHat = estimates, VarCovExQHat = joint$covariance, EstConReg = joint$region)
}

#' @rdname mirror-extremerisks-joint
#' @export
HypoTesting <- function(data, tau, tau1 = NULL, type = "ExpectRisks", level = "extreme", method = "LAWS",
                        bias = FALSE, k = NULL, alpha = 0.05) {
  columns <- mirror_columns(data)
  base <- intermediate_level(tau, k, length(columns[[1]]))
  type <- check_choice(type, c("ExpectRisks", "QuantRisks", "tails"), "type")
  statistic <- if (type == "tails") {
    fit <- MultiHTailIndex(data, base$k, TRUE, bias = bias)
    equality_statistic(fit$gammaHat, fit$VarCovGHat)
  } else if (type == "QuantRisks") {
    fit <- extMultiQuantile(data, base$tau, tau1, TRUE, k = base$k)
    equality_statistic(log(fit$ExtQHat), fit$VarCovExQHat)
  } else if (check_choice(level, c("extreme", "inter"), "level") == "inter") {
    fit <- estMultiExpectiles(data, base$tau, method, var = TRUE, k = base$k)
    factor <- 1 / (1 + fit$biasTerm / sqrt(base$k))
    equality_statistic(fit$ExpctHat * factor, fit$VarCovEHat * outer(factor, factor))
  } else {
    fit <- predMultiExpectiles(data, base$tau, tau1, method, var = TRUE, k = base$k)
    log_ratio <- log(base$share / (1 - as.double(tau1)))
    equality_statistic(log(fit$ExpctHat) - fit$biasTerm * log_ratio / sqrt(base$k), fit$VarCovEHat)
  }
  list(logLikR = statistic, critVal = stats::qchisq(1 - check_alpha(alpha), length(columns) - 1))
}
