#' The tail of a loss, given a model
#'
#' `conditional_tail()` turns a regression or an ARMA-GARCH fit into what [fit_tail()] gives. Every measure takes the
#' result in place of data: [extreme_quantile()] and its kin, [tail_probability()], [layer_premium()], [return_level()],
#' [annual_risk()] and [right_endpoint()]. `vignette("engineering")` shows it at work.
#'
#' `combine` says which loss is meant:
#' * `"none"` gives a law for each row of `newdata`. Its measures at a level are those of [predict.expectail_model()].
#' * `"mixture"` is the loss of a row that is drawn at random, such as a day of the year or a policy of a book.
#' * `"maximum"` is the largest of the rows' losses, which are taken as independent. With a row for each of the next 50
#'   years, its 0.95 quantile is the level that is exceeded in that time with a chance of 5%. That is the design-life
#'   level of Rootzen and Katz (2013).
#'
#' Answers are on the scale of the response. For low extremes, fit its negative. After fitting its logarithm, quantiles
#' and return levels can be turned back by `exp()`, but means, premiums and totals cannot. [tail_index()],
#' [extremal_index()], [matching_level()] and the checks of a tail describe the model's residuals.
#'
#' @section Years:
#' A return level, a return period and a year's total take every observation of the year to have the one law. For a
#' single row, that is a year in which the covariates never change. For a year with seasons, mix the rows of one year.
#'
#' `per_year` is the number of such losses in a year, and comes from the dates of the fit's data where it has them. A
#' maximum of 365 days occurs once a year, and a total of ten trading days about 25 times. Where the data have a row for
#' each site and time, only the sites in the law are counted. For one season or one group of policies, state `per_year`
#' yourself. The result shows the number that was used, and has a caution where that may not be the one you mean.
#'
#' @section How far the interval holds:
#' Each quantile's interval allows for the error of the residuals' tail and for that of the model, which the rows share.
#' The estimated quantiles trace one law, their limits trace two more, and any other answer is read from those three. So
#' the limits of a probability are the levels at which the limits of a quantile reach that loss. For a premium, a year's
#' total, or the expectile or shortfall of combined rows, the interval errs on the wide side, because all quantiles are
#' taken to err together, as are the rows of an additive model. Where a case's scale is barely known, a lower limit can
#' be far too low, and 0 for a probability. `vignette("engineering")` has the measured coverage.
#'
#' Every interval takes the model to be right, and a trend to go on. Results carry the cautions of the fit. They have
#' one more if a covariate lies outside its fitted range by over a tenth of that range, as the years of a design life
#' do.
#'
#' @inheritParams predict.expectail_model
#' @param fit A fit from [tail_regression()] or [arma_garch()].
#' @param combine A string: `"none"`, `"mixture"` or `"maximum"`. The last two need a law for every row.
#' @param ... Must be empty.
#' @param k,method,dependence,blocks How the tail of the residuals is fitted, as in [fit_tail()].
#' @return An object of class `expectail_tail`, with the methods that [fit_tail()] lists, except `as.matrix()`. Where it
#'   has several laws, `simulate()` and `density()` give the values of one after those of the last. A result has the
#'   columns of a prediction. That of combined rows keeps the covariates that are the same in all of them.
#' @examples
#' set.seed(1)
#' sea <- data.frame(year = 1951:2020)
#' sea$level <- 100 + 0.4 * (sea$year - 1950) - 12 * log(rexp(70))
#' fit <- tail_regression(level ~ year, sea)
#' return_level(conditional_tail(fit, data.frame(year = c(1970, 2020))), period = 100)
#'
#' life <- conditional_tail(fit, data.frame(year = 2021:2025), combine = "maximum")
#' extreme_quantile(life, 0.95)
#'
#' dax <- arma_garch(as_losses(EuStockMarkets)[, "DAX"], arma = c(0, 0))
#' tail_probability(conditional_tail(dax, horizon = 10), loss = 0.1)
#' @export
conditional_tail <- function(fit, newdata = NULL, horizon = 1, combine = c("none", "mixture", "maximum"), ..., k = NULL,
                             method = via_splice(), dependence = "none", blocks = NULL, fit_error = TRUE,
                             paths = 40000) {
  if (missing(fit) || !inherits(fit, "expectail_model")) {
    given <- if (!missing(fit)) fit
    refuse_argument("fit", "a fit from tail_regression() or arma_garch()", given, remedy = "For data, use fit_tail().")
  }
  check_call(fit, ...)
  combine <- check_choice(combine, c("none", "mixture", "maximum"), "combine")
  unnamed <- missing(horizon) && !"newdata" %in% names(sys.call())
  model <- new_cases(fit, newdata, horizon, paths, unnamed, far_outside)
  cases <- model$cases
  if (combine != "none") check_combinable(cases, combine)
  series <- conditional_series(model$fit, cases, fit_error, if (length(cases$scale) > 1) combine else "none")
  series[[1]] <- with_doubts(series[[1]], list(SpreadAtom = atom_doubt(fit)))
  bare <- structure(list(series = series), class = "expectail_tail")
  tail <- fit_tail(bare, k, method, dependence, blocks)
  warn_of_range(cases$labels[which(cases$outside & cases$scale > 0)])
  # The method chooses its k for each tail that is asked about, as it does in predict().
  replace(tail, "k", list(k))
}

# The share of its fitted range by which a covariate may leave that range without a caution. Next year is not far beyond
# a record of decades, nor is a day that the record happens to lack.
far_outside <- 0.1

check_combinable <- function(cases, combine) {
  if (!is.null(cases$horizon)) {
    refuse(
      "argument", sprintf("`combine = \"%s\"` needs the rows of a regression.", combine),
      "Drop it. For the total of several steps, give a `horizon`."
    )
  }
  lacking <- which(!(cases$scale > 0) %in% TRUE)
  if (length(lacking) > 0) {
    reason <- c(stats::na.omit(cases$reason[lacking]), status_text("ScaleNotPositive"))[1]
    refuse(
      "data", sprintf(
        "The %s needs a law for every row, and there is none in %s: %s.",
        combine, enumerate(paste("row", cases$labels[lacking])), reason
      ),
      if (anyNA(cases$scale)) "Correct or drop those rows." else "A fit with `scale_link = \"log\"` avoids that."
    )
  }
}

# What a printed conditional tail is the law of.
conditional_title <- function(model) {
  count <- with_commas(length(model$cases$scale))
  switch(model$combine,
    mixture = sprintf("The tail of a loss from one of %s rows, drawn at random.", count),
    maximum = sprintf("The tail of the largest of the independent losses of %s rows.", count),
    if (is_regression(model$fit)) {
      sprintf("The tail of `%s` in each case of a regression.", deparse1(model$fit$terms[[2]]))
    } else if (model$cases$horizon > 1) {
      sprintf("The tail of the total of the next %d losses.", model$cases$horizon)
    } else {
      "The tail of the next loss."
    }
  )
}
