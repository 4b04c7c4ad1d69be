# The problem of a fit, with what the core need not search for again. One in a format before 3 has no weights or offset.
solved_problem <- function(fit) {
  n <- length(fit$location)
  problem <- utils::modifyList(list(weights = rep(1, n), offset = numeric(n)), fit$problem)
  c(problem, if (fit$model == "single_index") list(direction = unname(fit$coefficients)))
}

has_log_scale <- function(fit) {
  is_additive(fit) || identical(fit$problem[["scale_link"]], "log")
}

# The location and scale of a single-index fit at values of its centred index.
index_cases <- function(fit, index) {
  call_core(rs_index_cases, problem = solved_problem(fit), index = index)
}

#' The cases of a regression, for `conditional_series()`
#' @param newdata A data frame, or `NULL` for the observations themselves.
#' @param margin The share of a covariate's fitted range by which a case may leave it, and not count as outside.
#' @noRd
regression_cases <- function(fit, newdata = NULL, margin = 0) {
  if (is.null(newdata)) {
    cases <- observed_cases(fit, seq_along(fit$location))
    return(c(replace(cases, "labels", list(fit$labels)), list(variables = own_variables(fit))))
  }
  given <- model_cases(fit, newdata)
  x <- given$x[, fit$basis$columns, drop = FALSE]
  unknown <- !is.finite(rowSums(x) + given$offset)
  x[unknown, ] <- rep(fit$ranges[1, ], each = sum(unknown))
  cases <- if (is_additive(fit)) c(additive_cases(fit, x, margin), list(new = x)) else shared_law_cases(fit, x, margin)
  reason <- ifelse(unknown, status_text("MissingCovariate"), cases[["reason"]] %||% NA)
  cases$scale[!is.na(reason)] <- NA
  cases$location <- replace(cases$location + given$offset, unknown, NA)
  c(replace(cases, "reason", list(reason)), given[c("labels", "offset", "variables")], list(design = x))
}

# The same for the design `x` of a linear model or a single index, before any offset.
shared_law_cases <- function(fit, x, margin) {
  centred <- x - rep(fit$basis$centre, each = nrow(x))
  linear <- drop(centred %*% fit$coefficients)
  if (fit$model == "single_index") {
    cases <- index_cases(fit, linear)
    seen <- drop(fit$problem$x %*% fit$coefficients)
    ends <- range(seen[solved_problem(fit)$weights > 0])
    slack <- 1e-9 * diff(ends)
    beyond <- linear < ends[1] - slack | linear > ends[2] + slack | is.na(cases$scale)
    cases$reason <- ifelse(beyond, status_text("IndexOutside"), NA)
    cases$outside <- linear < min(seen[fit$used]) - slack | linear > max(seen[fit$used]) + slack
  } else {
    link <- if (has_log_scale(fit)) exp else identity
    cases <- list(location = linear, scale = link(drop(centred %*% fit$scale_coefficients)))
    cases$outside <- beyond_ranges(x, fit$ranges, margin)
  }
  c(cases, list(new = centred %*% fit$basis$map))
}

# The cases of a fit at its own observations `rows`.
observed_cases <- function(fit, rows) {
  cases <- list(labels = rows, location = fit$location[rows], scale = fit$scale[rows])
  if (!is_regression(fit)) {
    return(c(cases, list(times = rows)))
  }
  c(cases, list(new = fit$problem$x[rows, , drop = FALSE], offset = own_offset(fit)[rows]))
}
