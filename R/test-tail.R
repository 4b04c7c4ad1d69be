#' Test which kind of tail the data have
#'
#' `null = "heavy"` tests a Pareto-type tail, in the spirit of de Haan and Ferreira (2006, Theorem
#' 5.2.12). With Hill's \eqn{\gamma}, it rejects for large
#' \deqn{T = k \int_0^1 [\frac{\log X_{(\lfloor ks \rfloor + 1)} - \log X_{(k+1)}}{\gamma} +
#'   \log s]^2 s^2 ds.}
#' It needs a positive threshold. The p-value comes from 9,999 Pareto samples with a fixed seed.
#'
#' `null = "light"` is the one-sided Wald test of \eqn{\gamma = 0} against \eqn{\gamma < 0}:
#' \eqn{z = \sqrt{k} (\hat\gamma + 3/k)}, where \eqn{3/k} removes the bias of the maximum likelihood
#' estimate at \eqn{\gamma = 0}.
#'
#' For dependent data \eqn{T} and \eqn{z^2} are divided by the inflation factor, if it is above 1.
#'
#' @section Measured size:
#' The percentage of 1,000 samples in which a true hypothesis is rejected at the 5% level, with the
#' default `k` (`sh tools/study.sh test-size`, in the source repository).
#' Dependent data are a Gaussian AR(1) series with
#' coefficient 0.8 and the margin shown.
#'
#' | Null | Data | n = 300 | n = 1,500 |
#' |---|---|--:|--:|
#' | heavy | Pareto | 4.4 | 4.8 |
#' | heavy | Frechet | 5.1 | 4.4 |
#' | heavy | Student 4 | 23.2 | 20.5 |
#' | heavy | dependent Pareto | 0.0 | 0.0 |
#' | light | exponential | 7.1 | 7.8 |
#' | light | normal | 58.9 | 57.2 |
#' | light | dependent exponential | 1.5 | 0.8 |
#' | light | the same, `"drees"` | 17.5 | 12.8 |
#'
#' Both tests judge the tail as it is above the threshold. There a Student law is not yet Pareto, and
#' a normal law looks short.
#'
#' @inheritParams extreme_expectile
#' @param x One series of losses.
#' @param k A whole number of largest observations. The default is \eqn{2\sqrt{n}}, at most half the
#'   positive values, for `"heavy"`; and that of [via_splice()] with `drift = FALSE` for `"light"`.
#' @param null A string: the hypothesis, `"heavy"` or `"light"`.
#' @param variance A string. For `"light"`, `"drees"` reads the variance from the path of the index
#'   in place of blocks, as in Daouia, Padoan and Stupfler (2024).
#' @param ... Must be empty.
#' @return An object of class `htest`.
#' @examples
#' test_tail(rivers)
#' set.seed(1)
#' test_tail(rbeta(500, 3, 2.5), null = "light")
#' @export
test_tail <- function(x, k = NULL, null = c("heavy", "light"), dependence = "auto", blocks = NULL,
                      variance = c("asymptotic", "drees"), na.rm = FALSE, ...) {
  check_dots_empty(...)
  name <- deparse(substitute(x), nlines = 1)
  heavy <- check_choice(null, c("heavy", "light"), "null") == "heavy"
  drees <- check_choice(variance, c("asymptotic", if (!heavy || missing(variance)) "drees"), "variance") == "drees"
  job <- new_job(x, environment())
  x <- check_single(job$series, "x")[[1]]$values
  k <- check_single_k(job$k, job$n)
  dependence <- check_dependence(job$dependence, job$blocks, job$n)
  if (heavy && is.null(k)) {
    k <- as.integer(max(min(2 * sqrt(length(x)), sum(x > 0) / 2), 3))
  }
  found <- call_core(
    if (heavy) rs_test_heavy else rs_test_light,
    x = x, k = k, dependence = dependence$dependence, blocks = dependence$blocks, drees = drees
  )
  test <- list(
    statistic = structure(found$statistic, names = if (heavy) "T" else "z"),
    parameter = c(k = found$k, inflation = if (found$inflation > 1) found$inflation),
    p.value = found$p_value %||% stats::pnorm(found$statistic),
    estimate = structure(found$gamma, names = if (heavy) "tail index (Hill)" else "tail index (ML)"),
    alternative = if (heavy) "the tail is not of Pareto type" else "the tail index is negative",
    method = if (heavy) "Test of a heavy tail" else "Wald test of a zero tail index",
    data.name = name
  )
  if (!heavy && found$caution > 0) {
    test$method <- paste(test$method, "(the estimate is on its bound; the index may be far lower)")
  }
  with_test_doubts(job$series, structure(test, class = "htest"))
}
