# A conditional tail as the series of a job: what the core is given, and the result that its rows become.

#' The data of a `fit` as one series, whose record says which loss a measure is to be of
#' @param cases A list of `labels`, `location` and `scale`. For an ARMA-GARCH fit it has their `times`, and optionally a
#'   `horizon` and its `paths`. For a regression it has the `new` covariates and their `offset`, and optionally the raw
#'   `variables`, the `reason` that a case cannot be served and whether it is `outside` the fitted range.
#' @noRd
conditional_series <- function(fit, cases, fit_error = TRUE, combine = "none") {
  values <- if (is_regression(fit)) fit$problem$y else fit$x
  record <- new_record(values, doubts = as.list(fit[["doubts"]]), screened = TRUE)
  check_flag(fit_error, "fit_error")
  record$conditional <- list(fit = fit, cases = cases, fit_error = fit_error, combine = combine)
  label <- sprintf("%s of %s rows", combine, with_commas(length(cases$scale)))
  `names<-`(list(record), if (combine == "none") cases$labels[1] else label)
}

# NULL for plain series. A conditional tail is always one series.
conditional_of <- function(series) {
  series[[1]][["conditional"]]
}

# The name of each law that a measure of the `series` answers for.
law_names <- function(series) {
  model <- conditional_of(series)
  if (identical(model$combine, "none")) as.character(model$cases$labels) else names(series)
}

# Whether the law is known only through its quantiles, whatever the measure.
is_traced <- function(model) {
  !is.null(model) && (model$combine != "none" || isTRUE(model$cases$horizon > 1) || is_additive(model$fit))
}

# The residuals of a conditional tail, for a question that the location and the scale have no part in.
residual_series <- function(series) {
  fit <- conditional_of(series)$fit
  own <- utils::modifyList(lapply(caution_table[model_cautions(fit)], `[`, 2), Filter(is.character, model_doubts(fit)))
  doubts <- c(Filter(is.character, series[[1]]$doubts), own)
  list(residuals = new_record(timed_residuals(fit), doubts = doubts, screened = TRUE))
}

# A conditional tail as the core reads it, or NULL for plain series.
core_model <- function(series) {
  model <- conditional_of(series)
  if (is.null(model)) {
    return(NULL)
  }
  fit <- model$fit
  cases <- lapply(model$cases[c("location", "scale")], unname)
  own <- if (is_additive(fit)) {
    list(state = fit$state, new = model$cases$new)
  } else if (is_regression(fit)) {
    c(list(problem = solved_problem(fit), stored = fit[c("location", "scale")]), model$cases[c("new", "offset")])
  } else {
    list(fit = stored_garch(fit), residuals = fit$residuals, times = model$cases$times, paths = model$cases$paths)
  }
  c(own, cases, model[c("fit_error", "combine")], horizon = model$cases$horizon %||% 1L)
}

# Refuses what the core cannot do for the conditional tail `model`.
check_model_request <- function(model, request, levels) {
  censored <- !is.null(model$fit$problem$censor_at)
  if (censored && any(levels$lower == 1)) {
    refuse("level", "`level` must be above 0.5 for a censored model.", "Its lower tail is not observed.")
  }
  if (is_additive(model$fit) && model$combine != "none") {
    check_size(length(model$cases$scale), 2e4, "combined rows", "Combine a sample of the rows.")
  }
  if (request$interval == "bootstrap" && is_additive(model$fit)) {
    remedy <- "Use another `interval`, or via_splice() if the method has none."
    refuse("argument", "An additive model has no bootstrap.", remedy)
  }
  if (request$interval == "bootstrap" && !is_traced(model)) {
    count <- length(model$cases$scale)
    values <- request$replicates * (5 * count + length(levels$level) * (if (censored) 2 * count else 1) + 8)
    check_size(values, 8, "bootstrap values", "Use fewer `replicates` or cases.")
  }
}

# The result frame for the core's `rows` of a conditional tail, with its cases and the cautions of its model.
conditional_estimate <- function(rows, series, request, levels, source) {
  model <- conditional_of(series)
  names <- law_names(series)
  cases <- if (model$combine == "none") model$cases else shared_case(model$cases)
  result <- new_estimate(
    rows, structure(rep(length(model$fit$residuals), length(names)), names = names), request$measure$name,
    request$method$label, levels$level, request$interval, request$conf_level, if (length(names) == 1) source
  )
  case <- rep(seq_along(names), each = nrow(result) / length(names))
  defined <- !is.na(result$estimate)
  caution <- result$caution
  flags <- list(OutsideRange = cases[["outside"]], NewLevel = cases[["unseen"]])
  for (code in names(flags)) {
    flagged <- which(flags[[code]][case] & defined)
    caution[flagged] <- add_caution(caution[flagged], code)
  }
  caution[defined] <- doubt_column(model_doubts(model$fit), caution[defined])
  lower <- which(defined & (result$level < 0.5 | request$measure$name == "tail_probability" & result$estimate > 0.5))
  if (length(lower) > 0) caution[lower] <- doubt_column(lower_tail_doubts(model$fit), caution[lower])
  unserved <- which(!is.na(cases$reason[case]))
  doubts <- c(series[[1]]$doubts, Transformed = scale_doubt(model$fit, request$measure$name))
  columns <- list(
    status = replace(result$status, unserved, cases$reason[case][unserved]),
    caution = doubt_column(doubts, caution, !(result$level < 0.5) %in% TRUE),
    case = case, location = unname(cases$location[case]), scale = unname(cases$scale[case])
  )
  if (isTRUE(cases$horizon > 1)) columns$horizon <- rep(cases$horizon, length(case))
  with_covariates(with_columns(result, columns), cases[["variables"]] %||% list())
}

# What combined `cases` have in common, in the form of one case.
shared_case <- function(cases) {
  variables <- lapply(Filter(Negate(varies), cases[["variables"]]), `[`, 1)
  flags <- lapply(cases[intersect(c("outside", "unseen"), names(cases))], any)
  c(list(location = NA_real_, scale = NA_real_, variables = variables), flags)
}

# Sums and layers of a logarithm are not those of the loss.
scale_doubt <- function(fit, measure) {
  response <- fit[["terms"]][[2]]
  summed <- measure %in% c("layer_premium", "price") || startsWith(measure, "annual_")
  if (summed && (is_log(response) || "sqrt" %in% all.names(response))) {
    sprintf("These are amounts of `%s`, and cannot be turned back. Fit the loss itself.", deparse1(response))
  }
}

# The number of observations that go into one loss of the conditional tail `model`, or of a plain fit.
steps_per_loss <- function(model) {
  if (identical(model$combine, "maximum")) length(model$cases$scale) else model$cases$horizon %||% 1
}
