#' Test and compare forecasts
#'
#' The tests of Nolde and Ziegel (2017), for each series and level, on the windows that all methods share.
#' They assume stationary scores of finite variance, and need many losses beyond the level to have power.
#'
#' **Comparison.** The Diebold-Mariano statistic is the mean difference in [scores][score_forecasts] over its
#' standard error, from Parzen's kernel up to lag \eqn{2\sqrt{n}}. The light is `"green"` if the method is
#' significantly better than the benchmark, `"red"` if it is worse, and `"yellow"` otherwise.
#'
#' **Calibration.** With \eqn{V = |1\{r \ge x\} - \tau|\,|r - x|^{p-1} sign(r - x)} for a forecast \eqn{r}, the
#' `"simple"` test refers \eqn{\sqrt{n}\, \bar V / \sqrt{\overline{V^2}}} to the normal law. The `"conditional"`
#' test is \eqn{\chi^2}, with the test functions 1 and \eqn{1/\sigma_t} under a filter, and otherwise 1 and
#' \eqn{r}. For quantiles the tests are `"kupiec"`'s of the number of exceedances, and Christoffersen's of their
#' `"independence"` and of both at once (`"christoffersen"`). All are asymptotic, and reject too often when only a
#' few exceedances are expected.
#'
#' @param backtest A [backtest()]; or forecasts made elsewhere, as a vector or as a matrix, data frame or named list
#'   with one column for each forecaster.
#' @param ... Must be empty.
#' @param k One of the backtest's values of `k`. By default each window uses the `k` that past losses chose.
#' @param others Forecasts made elsewhere to add to a backtest of one series and level, with one row for each window.
#' @param observed,level,p For forecasts made elsewhere: the values that they were for, one level, and 2 for
#'   expectiles or 1 for quantiles.
#' @param alpha A number: the size of each one-sided test behind the traffic light.
#' @return A list of class `expectail_comparison`, with the data frames `comparison` (one row for each ordered pair
#'   of methods) and `calibration` (one row for each method and test).
#' @examples
#' dax <- as_losses(EuStockMarkets)[, "DAX"]
#' compare_forecasts(backtest(dax, 0.99, 1000, list(splice = via_splice(), sample = via_sample())))
#' compare_forecasts(list(low = 0.015, high = 0.028), observed = dax, level = 0.99, p = 1)
#' @export
compare_forecasts <- function(backtest, ..., k = NULL, others = NULL, observed = NULL, level = NULL, p = 2,
                              alpha = 0.05) {
  check_dots_empty(...)
  alpha <- check_number(alpha, "alpha", 0, 0.5)
  if (!missing(backtest) && inherits(backtest, "expectail_backtest")) {
    if (!is.null(observed) || !is.null(level) || !missing(p)) {
      refuse("argument", "A backtest has its own `observed`, `level` and `p`.", "Drop them.")
    }
    contests <- backtest_contests(backtest, k, others)
  } else {
    observed <- forecast_matrix(observed, "observed")
    check_single(as.data.frame(observed), "observed")
    contests <- list(list(
      series = "x", level = check_conf_level(level, "level"), p = check_power(p), observed = observed[, 1],
      forecasts = forecast_matrix(backtest, "backtest", nrow(observed))
    ))
  }
  contests <- Filter(function(contest) length(contest$observed) >= 10, lapply(contests, shared_windows))
  if (length(contests) == 0) {
    refuse("undefined", "The methods share fewer than 10 windows.", "Drop the methods that fail, or use more data.")
  }
  tabulate <- function(tests) {
    tables <- lapply(contests, function(contest) {
      table <- tests(contest)
      cbind(series = rep(contest$series, nrow(table)), level = rep(contest$level, nrow(table)), table)
    })
    do.call(rbind, c(tables, make.row.names = FALSE))
  }
  result <- list(comparison = tabulate(function(it) pair_tests(it, alpha)), calibration = tabulate(calibration_tests))
  structure(result, class = "expectail_comparison", format_version = format_version)
}

# A contest is the forecasts of several methods for one series and level, with what was observed.
backtest_contests <- function(x, k = NULL, others = NULL) {
  job <- x$job
  if (!is.null(k) && (length(k) != 1 || !k %in% job[["k"]] || is.null(x$series[[1]]$all))) {
    refuse_argument("k", "one of the values of k whose forecasts the backtest kept", k, "k")
  }
  pairs <- expand.grid(position = seq_along(job$levels$level), series = names(x$series), stringsAsFactors = FALSE)
  if (!is.null(others) && nrow(pairs) > 1) {
    refuse("argument", "`others` needs a backtest of one series and one level.", "Run one for them.")
  }
  unname(Map(function(position, series) {
    one <- x$series[[series]]
    if (!is.null(k)) {
      one$honest$forecast <- matrix(one$all$forecast, length(job[["k"]]))[match(k, job[["k"]]), ]
    }
    past <- -length(one$time)
    forecasts <- honest_forecasts(one, job, position)[past, , drop = FALSE]
    list(
      series = series, level = job$levels$level[position], p = job$measure$p, observed = one$observed[past],
      scale = if (!is.null(job$filter)) one$checks[past, "scale"],
      forecasts = cbind(forecasts, if (!is.null(others)) forecast_matrix(others, "others", nrow(forecasts)))
    )
  }, pairs$position, pairs$series))
}

# Drops the methods with no forecast at all, and then the windows that a method lacks.
shared_windows <- function(contest) {
  forecasts <- contest$forecasts[, colSums(!is.na(contest$forecasts)) > 0, drop = FALSE]
  kept <- ncol(forecasts) > 0 & !is.na(rowSums(forecasts) + contest$observed)
  contest[c("forecasts", "observed")] <- list(forecasts[kept, , drop = FALSE], contest$observed[kept])
  contest$scale <- contest$scale[kept]
  contest
}

# The mean over its standard error under serial dependence; 0 if there is no difference at all.
diebold_mariano <- function(differences) {
  if (all(differences == 0)) {
    return(0)
  }
  n <- length(differences)
  lags <- ceiling(2 * sqrt(n))
  scaled <- differences / max(abs(differences))
  covariances <- stats::acf(scaled, min(lags, n - 1), "covariance", plot = FALSE)$acf[, 1, 1]
  u <- (seq_along(covariances) - 1) / lags
  parzen <- ifelse(u <= 0.5, 1 - 6 * u^2 + 6 * u^3, 2 * (1 - u)^3)
  mean(scaled) / sqrt(max(2 * sum(parzen * covariances) - covariances[1], 0) / n)
}

pair_tests <- function(contest, alpha) {
  scores <- score_matrix(contest$forecasts, contest$observed, contest$level, contest$p)
  pairs <- which(diag(ncol(scores)) == 0, arr.ind = TRUE)
  differences <- scores[, pairs[, 2], drop = FALSE] - scores[, pairs[, 1], drop = FALSE]
  statistic <- vapply(seq_len(nrow(pairs)), function(pair) diebold_mariano(differences[, pair]), 0)
  critical <- stats::qnorm(1 - alpha)
  data.frame(
    method = colnames(scores)[pairs[, 2]], benchmark = colnames(scores)[pairs[, 1]],
    windows = rep(nrow(scores), nrow(pairs)), difference = unname(colMeans(differences)), statistic = statistic,
    p_value = 2 * stats::pnorm(-abs(statistic)),
    light = c("green", "yellow", "red")[1 + (statistic >= -critical) + (statistic > critical)]
  )
}

calibration_tests <- function(contest) {
  tables <- lapply(colnames(contest$forecasts), function(method) {
    forecast <- contest$forecasts[, method]
    exceeded <- if (contest$level < 0.5) contest$observed < forecast else contest$observed > forecast
    tests <- if (contest$p == 1) {
      coverage_tests(exceeded, min(contest$level, 1 - contest$level))
    } else {
      identification_tests(forecast, contest)
    }
    cbind(method = method, windows = length(forecast), exceedances = sum(exceeded), tests)
  })
  do.call(rbind, tables)
}

identification_tests <- function(forecast, contest) {
  gap <- forecast - contest$observed
  v <- abs((gap >= 0) - contest$level) * sign(gap) * (abs(gap) / max(abs(gap), 1e-300))^(contest$p - 1)
  simple <- sum(v) / sqrt(max(sum(v^2), 1e-300))
  # n times the mean of Z, squared in the metric of its second moments, is a projection of a constant on Z.
  weight <- if (is.null(contest$scale)) forecast else 1 / contest$scale
  projection <- qr(cbind(v, v * (weight / max(abs(weight), .Machine$double.xmin))))
  conditional <- if (projection$rank > 0) sum(qr.fitted(projection, rep(1, length(v)))) else 0
  data.frame(
    test = c("simple", "conditional"), statistic = c(simple, conditional),
    p_value = stats::pchisq(c(simple^2, conditional), c(1, max(projection$rank, 1)), lower.tail = FALSE)
  )
}

# Likelihood ratios as sums of logarithms, so that no count is too small or too large.
coverage_tests <- function(exceeded, prob) {
  deviance <- function(counts, expected) max(2 * sum((counts * log(counts / expected))[counts > 0]), 0)
  n <- length(exceeded)
  kupiec <- deviance(c(sum(exceeded), sum(!exceeded)), n * c(prob, 1 - prob))
  moves <- matrix(as.double(tabulate(1 + exceeded[-n] + 2 * exceeded[-1], 4)), 2)
  independence <- deviance(moves, outer(rowSums(moves), colSums(moves)) / (n - 1))
  statistic <- c(kupiec, independence, kupiec + independence)
  data.frame(
    test = c("kupiec", "independence", "christoffersen"), statistic = statistic,
    p_value = stats::pchisq(statistic, c(1, 1, 2), lower.tail = FALSE)
  )
}

#' @export
print.expectail_comparison <- function(x, digits = 3, rows = 40, ...) {
  check_print_dots(...)
  shown <- function(table) table[names(table) != "series" | varies(table$series)]
  if (nrow(x$comparison) > 0) {
    say("Diebold-Mariano tests: green if the method beats the benchmark, red if it loses, yellow if unclear")
    cat("\n")
    print_table(shown(x$comparison), digits, rows)
    cat("\n")
  }
  say("Calibration tests: a small p-value speaks against the forecasts")
  cat("\n")
  print_table(shown(x$calibration), digits, rows)
  if (any(x$calibration$windows * pmin(x$calibration$level, 1 - x$calibration$level) < 5)) {
    cat("\n")
    say("Caution: there are too few windows for this level, so the p-values are unreliable.")
  }
  invisible(x)
}
