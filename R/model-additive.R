#' The additive tail regression
#'
#' `tail_regression(formula, data, model = "additive")` estimates how the whole law of a response changes with its
#' covariates, and needs no tuning. Name each covariate plainly, as in `y ~ age + day + region`. Use
#' [predict()][predict.expectail_model] for a measure at a level, and [conditional_tail()] for any other question.
#'
#' @section What is fitted:
#' The response is a location plus a scale times a residual. The location and the logarithm of the scale are sums of
#' terms:
#' * A number gets a line and a smooth curve. Beyond the data both go on as a straight line, so a trend in the scale
#'   compounds. The interval then widens, and the result is flagged. A number named in `cyclic` gets a periodic curve
#'   instead, so a trend needs a column of its own.
#' * A factor gets an effect for each level, which is drawn towards the others the more, the fewer rows it has. So
#'   `y ~ site` is a regional analysis, in which short records borrow from the rest. A new level gets the pooled law of
#'   a typical level, an interval that allows for how much the levels differ, and a caution. One factor may have
#'   thousands of levels, and the others a few hundred in all.
#' * Up to three pairs of covariates get a surface, if a test finds that their effects do not simply add. `a:b` in the
#'   formula asks for one. A notable pair that is left out, such as one with a factor of over 32 levels, gets a caution.
#'
#' The data choose how smooth each term is, and a term that explains little drops out. All do, if none stands out from
#' chance. Above a threshold of the residuals, the chance of exceeding it, the scale of the excess and its tail index
#' are sums of terms too. Those stay level beyond the data. No one threshold is right, so a case's quantiles are the
#' mean of four fits: three with ever higher thresholds, and one in which all residuals have the same tail. A threshold
#' needs 30 values above it. Each fit maps the residuals to one pooled sample, to which `method` is applied.
#'
#' Two kinds of data get more:
#' * If at least 5% of the responses have the least value, as dry days or policies without a claim do, the chance of
#'   exceeding it has terms of its own. All the above then describes the other responses, and so do `fitted()` and
#'   `sigma()`. For a case's mean, use `mean(conditional_tail(fit, newdata))`. Give an exposure as a term, such as
#'   `log(exposure)`, and not as an offset, which only shifts the location.
#' * If positive responses come in short records, of under about 100 rows for a level, the model also tries effects that
#'   multiply, with a scale in proportion to the location (Dalrymple 1960). It keeps whichever predicts better, and the
#'   printed fit says so if the effects multiply.
#'
#' @section Reading a fit:
#' The printed fit names the terms that matter. `summary()` adds the standard deviation of each term's effect over the
#' rows, and has that table as its entry `terms`. For the `location` it is in the units of the response. For the
#' `scale`, the `tail_scale` and a location that multiplies, it is on a log scale, so 0.1 means about 10%. `tail_odds`
#' and `occurrence` are logarithms of odds, and `tail_index` is a change in the index. A term matters if the data are 20
#' times as likely with it as without. That takes the term's estimated variance as known, so it is a guide and not a
#' test: among several idle terms, one passes in about one fit of seven.
#'
#' `plot()` draws a measure along each covariate that has an effect. `coef()` gives the coefficients of the columns of
#' `model.matrix()`, on the same scales: the effects of a factor's levels, and those of each curve's splines, which mean
#' little alone.
#'
#' @section When not to trust it:
#' An interval allows for the error of the pooled tail, for that of every term, including those that dropped out, and
#' for how much the four fits disagree. It covers on average over the cases, and less often where the effects are most
#' extreme, since all of them are shrunk. That matters most where the tail index changes a lot: the heaviest tails then
#' come out too light. Three covariates that act together, and jumps, are smoothed over. There is no bootstrap.
#' `vignette("conditional-risk")` has the measured errors and coverage.
#'
#' Only the upper tail has terms of its own. For low extremes, fit the negative of the response. A result has a caution
#' if it concerns a lower tail that changes, or if the responses depend on the `weights`, or on each other in time.
#'
#' @section Method:
#' Curves are quadratic splines, penalised by their squared second derivative. The coefficients of each line, curve,
#' surface or factor have a normal prior. Its variance is their sum of squares over their degrees of freedom (Schall
#' 1991), to which between 1/2 and 3/2 is added. That addition makes idle terms drop out. Each function is fitted to
#' bounded scores, whose noise is measured, so no likelihood need be right. If the data have a time order, the noise
#' allows for correlation in time.
#'
#' @examples
#' set.seed(1)
#' rain <- data.frame(day = rep(1:365, 10), site = sample(c("coast", "hills", "plain"), 3650, TRUE))
#' season <- cos(2 * pi * rain$day / 365)
#' wet <- runif(3650) < 0.4 + season / 5
#' rain$mm <- wet * rexp(3650) * (6 - 3 * season + 4 * (rain$site == "hills"))
#' fit <- tail_regression(mm ~ day + site, rain, model = "additive", cyclic = c(day = 365))
#' summary(fit)
#' plot(fit, level = 0.999, measure = "quantile")
#' days <- data.frame(day = c(15, 196), site = "hills")
#' tail_probability(conditional_tail(fit, days), loss = c(0, 40))
#' @name expectail_additive
NULL

is_additive <- function(fit) {
  identical(fit[["model"]], "additive")
}

# The entries of an additive fit to the `input` of `read_model()`.
additive_fit <- function(input, cyclic) {
  parts <- input$parts
  involved <- formula_covariates(parts$terms, parts$frame)
  x <- covariate_codes(parts$frame[rownames(involved)], parts$xlevels)
  counted <- input$weights > 0
  check_finite_design(x)
  problem <- c(
    list(model = "additive", x = x, weights = input$weights / mean(input$weights[counted])), input[c("y", "offset")],
    list(
      levels = unname(lengths(parts$xlevels[colnames(x)])), has_atom = atom_count(input$y[counted]) > 0,
      pairs = unname(row(involved)[involved & rep(colSums(involved) == 2, each = nrow(involved))]),
      orders = unlist(time_orders(parts))
    )
  )
  problem$periods <- check_cyclic(cyclic, problem)
  check_additive_size(problem)
  found <- call_core(rs_additive, problem = Filter(length, problem))
  terms <- term_table(found$terms, colnames(x))
  names <- coefficient_names(terms[terms$part == "location", ], parts$xlevels)
  cases <- call_core(rs_additive_cases, state = found$state, new = x, cases = nrow(x))
  # Even the freest term is shrunk by a billionth, so an exact fit leaves residuals of about that size.
  check_noise(cases$scale[found$used], 1e-8 * diff(range(cases$location[found$used])))
  stored <- c("state", "residuals", "used", "converged", "multiplies", "checks", "misfit", "lower_tail_changes")
  c(found[stored], list(
    coefficients = `names<-`(found$location_coefficients, names),
    scale_coefficients = `names<-`(found$scale_coefficients, names), effects = terms[names(terms) != "width"],
    location = cases$location + input$offset, scale = cases$scale, problem = problem,
    doubts = missed_doubt(colnames(x)[found$missed]), basis = list(columns = colnames(x)),
    ranges = column_ranges(x[counted, , drop = FALSE])
  ))
}

# The doubt about pairs that the model lacks, whose `covariates` lie end to end.
missed_doubt <- function(covariates) {
  pairs <- unique(paste(covariates[c(TRUE, FALSE)], covariates[c(FALSE, TRUE)], sep = ":"))
  if (length(covariates) > 0) {
    list(Misfit = paste(
      sprintf("The model lacks the interaction %s, so the truth can lie far outside the interval.", enumerate(pairs)),
      "Name it in `formula`. For a factor of many levels, merge levels or fit groups of them apart."
    ))
  }
}

# Which of the covariates, in its rows, each term of a formula has.
formula_covariates <- function(terms, frame) {
  if (length(attr(terms, "term.labels")) == 0) refuse_no_covariate()
  if (any(startsWith(attr(terms, "term.labels"), "1 | "))) {
    refuse("argument", "Terms such as (1 | site) belong to lme4.", "Write factor(site): every factor is shrunk.")
  }
  involved <- `rownames<-`(attr(terms, "factors") > 0, names(frame)[seq_len(nrow(attr(terms, "factors")))])
  involved <- involved[rowSums(involved) > 0, , drop = FALSE]
  for (name in names(Filter(function(it) NCOL(it) > 1, frame[rownames(involved)]))) {
    refuse(
      "argument", sprintf("`%s` has several columns, and the additive model takes single covariates.", name),
      "Name each covariate alone, as in y ~ x. It gets a smooth curve."
    )
  }
  for (term in colnames(involved)[colSums(involved) > 2]) {
    refuse("argument", sprintf("`%s` joins more than two covariates.", term), "The additive model takes pairs only.")
  }
  involved
}

# A matrix of the covariates in a `frame`. A factor's levels are numbered from 0, and a new one comes after the last.
covariate_codes <- function(frame, xlevels) {
  codes <- lapply(names(frame), function(name) {
    values <- frame[[name]]
    known <- xlevels[[name]]
    if (is.null(known)) as.double(values) else ifelse(is.na(values), NA, match(values, known, length(known) + 1) - 1)
  })
  matrix(as.double(unlist(codes)), nrow(frame), length(frame), dimnames = list(NULL, names(frame)))
}

# The period of each covariate of a `problem`, which is 0 unless it is `cyclic`.
check_cyclic <- function(cyclic, problem) {
  periods <- `names<-`(numeric(ncol(problem$x)), colnames(problem$x))
  cyclic <- if (is.list(cyclic)) unlist(cyclic) else cyclic
  named <- is.numeric(cyclic) && length(unique(names(cyclic))) == length(cyclic) && all(is.finite(cyclic) & cyclic > 0)
  if (!is.null(cyclic) && !named) {
    refuse_argument("cyclic", "positive periods, named by their covariates, as in c(day = 365.25)", cyclic)
  }
  for (name in names(cyclic)) {
    if (!name %in% names(periods)[problem$levels == 0]) {
      refuse(
        "argument", sprintf("`cyclic` names `%s`, which is no numeric covariate of `formula`.", name),
        "Name it as the formula does. A factor needs no period."
      )
    }
    if (max(diff(phases(problem$x[, name], cyclic[[name]]))) > 1 - far_outside) {
      refuse(
        "argument", sprintf("`%s` covers under a tenth of its period, %g.", name, cyclic[[name]]),
        "Give the period in the covariate's own units: days for dates, and seconds for times."
      )
    }
  }
  unname(replace(periods, names(cyclic), cyclic))
}

# The places of the `values` in their `period`, in order from 0 to 1, with one neighbour beyond each end.
phases <- function(values, period) {
  places <- sort(unique((values / period) %% 1))
  c(places[length(places)] - 1, places, places[1] + 1)
}

# The fewest rows that the location and the scale are fitted to.
least_additive_rows <- 25
# Only the largest factor is kept sparse. The time grows with the cube of the levels of the others, and of those in
# pairs.
most_dense_levels <- 400

check_additive_size <- function(problem) {
  y <- problem$y[problem$weights > 0]
  rows <- length(y) - atom_count(y)
  if (rows < least_additive_rows) {
    which <- if (problem$has_atom) " above the least response" else ""
    refuse(
      "data", sprintf("`data` has too few complete rows%s: %d.", which, rows),
      sprintf("At least %d are needed, and a tail needs several hundred.", least_additive_rows)
    )
  }
  if (!varies(y[y > min(y)])) {
    refuse("data", "The response has only two values, so it has no tail.", "For the chance of each, use glm().")
  }
  levels <- `names<-`(problem$levels, colnames(problem$x))
  for (name in names(which(levels > length(y) / 2))) {
    refuse(
      "data", sprintf("`%s` has %d levels in %d rows.", name, levels[name], length(y)),
      "Its effects cannot be told from noise. If it only names the rows, drop it from `formula`."
    )
  }
  # In a pair, a number has six splines.
  paired <- matrix(levels[problem$pairs], 2)
  if (sum(levels) - max(levels) + sum(apply(replace(paired, paired == 0, 6), 2, prod)) > most_dense_levels) {
    refuse(
      "data", "The factors have too many levels: only one may have hundreds, and it cannot be in a pair.",
      "Merge rare levels, give a number such as a year as a number, or join two factors by interaction()."
    )
  }
  check_size(length(y), 160 * ncol(problem$x) + 600, "rows", "Use fewer rows or covariates.")
}

# The core's rows of `terms`, with the names of the `covariates`. Two more stand for the fitted location and scale.
term_table <- function(terms, covariates) {
  names <- c(covariates, "(fitted location)", "(fitted scale)")
  term <- paste0(names[terms$first], c("", paste0(":", names))[terms$second + 1])
  data.frame(terms["part"], term, terms[c("first", "second", "width", "size", "evidence")])
}

coefficient_names <- function(terms, xlevels) {
  of_term <- function(term, width) {
    paste0(term, if (term %in% names(xlevels)) c(xlevels[[term]], "(new)") else paste0(".", seq_len(width)))
  }
  c("(Intercept)", unlist(Map(of_term, terms$term, terms$width), use.names = FALSE))
}

#' The location and scale of an additive fit at the covariates `x`
#' @return With them, whether each row is `outside` the fitted range, and whether it has an `unseen` level.
#' @inheritParams regression_cases
#' @noRd
additive_cases <- function(fit, x, margin) {
  problem <- fit$problem
  plain <- problem$levels == 0 & problem$periods == 0
  outside <- beyond_ranges(x[, plain, drop = FALSE], fit$ranges[, plain, drop = FALSE], margin)
  for (at in which(problem$periods > 0)) {
    seen <- phases(problem$x[problem$weights > 0, at], problem$periods[at])
    place <- (x[, at] / problem$periods[at]) %% 1
    before <- findInterval(place, seen, all.inside = TRUE)
    outside <- outside | pmin(place - seen[before], seen[before + 1] - place) > far_outside
  }
  unseen <- logical(nrow(x))
  for (at in which(problem$levels > 0)) unseen <- unseen | !x[, at] %in% problem$x[problem$weights > 0, at]
  c(call_core(rs_additive_cases, state = fit$state, new = x, cases = nrow(x)), list(outside = outside, unseen = unseen))
}
