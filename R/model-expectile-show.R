# An expectile regression, printed and plotted.

expectile_title <- function(fit) {
  at <- if (length(fit$level) == 1) paste(" at level", format_level(fit$level)) else ""
  sprintf("Expectile regression%s: %s", at, deparse1(stats::formula(fit$terms)))
}

expectile_notes <- function(fit) {
  cautions <- Filter(any, level_cautions(fit))
  terms <- function(rows) column_list(rownames(fit$freedom)[rows])
  aliased <- is.na(fit$freedom[, 1])
  few <- !aliased & rowSums(fit$freedom < least_freedom) > 0 & !fit$exact
  c(
    paste0(with_commas(fit$nobs), " observations", dropped_rows(fit), "."),
    if (any(aliased)) sprintf("The other terms determine %s, so that has no coefficient.", terms(aliased)),
    if (fit$exact) "The covariates determine the response exactly.",
    caution_notes(doubt_column(fit[["doubts"]])),
    unlist(Map(level_caution_note, list(fit), names(cautions), cautions)),
    if (any(few)) sprintf("Caution (for %s): %s", terms(few), caution_table$FewRows[2])
  )
}

#' @export
print.expectail_expectile_fit <- function(x, digits = 4, ...) {
  check_print_call(x, ...)
  say(expectile_title(x))
  cat("\n")
  print(x$coefficients, digits = check_digits(digits))
  cat("\n")
  say_notes(expectile_notes(x))
  invisible(x)
}

#' @rdname expectail_expectile_fit
#' @export
summary.expectail_expectile_fit <- function(object, ...) {
  check_call(object, ...)
  parts <- list(fit = object, coefficients = coefficient_matrix(expectile_table(object), level_terms(object)))
  structure(parts, class = "expectail_expectile_summary")
}

#' @export
print.expectail_expectile_summary <- function(x, digits = 4, ...) {
  check_print_call(x$fit, ...)
  fit <- x$fit
  say(expectile_title(fit))
  table <- expectile_table(fit)
  for (at in seq_along(fit$level)) {
    heading <- sprintf("Level %s, with %s beyond the fit", format_level(fit$level[at]), with_commas(fit$beyond[at]))
    print_coefficients(heading, table[table$level == fit$level[at], ], digits)
  }
  cat("\n")
  lags <- fit[["lags"]]
  along <- if (is.null(fit[["hac_order"]])) "as they stand" else sprintf("in the order of `%s`", fit$times$column)
  correlation <- if (is.null(lags)) "" else sprintf(", and for correlation over %d rows, %s", lags, along)
  say_notes(c(sprintf("The standard errors allow for unequal variances%s.", correlation), expectile_notes(fit)))
  invisible(x)
}

fit_caution_line <- function(fit) {
  caution_line(list(caution = caution_texts[names(Filter(any, level_cautions(fit)))]))
}

expectile_view <- function(fit, which) {
  check_choice(which %||% if (length(fit$level) > 1) "coefficients" else "curves", c("coefficients", "curves"), "which")
}

# For each term that has a coefficient: its `curves` or `points` against the level, and least squares as `flat`.
coefficient_panels <- function(fit) {
  table <- expectile_table(fit)
  table[c("lower", "upper")] <- as.data.frame(coefficient_limits(table, level = 0.95))
  table <- table[order(table$level), ]
  x <- stats::model.matrix(fit)
  means <- stats::lm.wfit(x, as.double(fit$frame[[1]]) - own_offset(fit), model_weights(fit$frame))$coefficients
  sapply(colnames(x)[fit$basis$kept], simplify = FALSE, function(term) {
    own <- table[table$term == term, ]
    rows <- curve_rows(own$level, own, "Expectile")
    flat <- data.frame(estimate = means[[term]], curve = "Expectile")
    list(curves = if (nrow(rows) > 1) rows, points = if (nrow(rows) < 4) rows, flat = flat)
  })
}

# The layers of the curves along one covariate, with the others at their typical values.
expectile_curves <- function(fit, against) {
  variables <- Filter(varies, own_variables(fit))
  wide <- column_wide_terms(fit)
  if (length(variables) == 0 || length(wide) > 0) {
    cause <- c(sprintf("`%s` depends on a whole column", wide), "no covariate is a plain column")[1]
    refuse("argument", sprintf("The curves cannot be drawn: %s.", cause), "Use `which = \"coefficients\"`.")
  }
  ordered <- function(values) is.numeric(unclass(values)) && !is.factor(values)
  against <- check_choice(against %||% names(c(Filter(ordered, variables), variables))[1], names(variables), "against")
  along <- variables[[against]]
  # Only values that occur, since a term may treat the covariate as a factor.
  grid <- sort(unique(along))
  grid <- grid[unique(round(seq(1, length(grid), length.out = min(length(grid), 300))))]
  typical <- function(values) {
    commonest <- which.max(tabulate(match(values, values)))
    if (ordered(values)) sort(values)[ceiling(length(values) / 2)] else values[commonest]
  }
  new <- lapply(own_variables(fit), function(values) rep(typical(values), length(grid)))
  rows <- expectile_rows(fit, model_cases(fit, list2DF(replace(new, against, list(grid)))), 0.95)
  held <- vapply(new[setdiff(names(variables), against)], function(it) format(it[1]), "")
  layers <- case_layers(grid[rows$case], rows, format_level(rows$level), joined = ordered(along))
  at <- if (ordered(along)) along else match(along, grid)
  c(layers, list(
    observed = data.frame(at, value = as.double(fit$frame[[1]])), labels = c(against, names(fit$frame)[1]),
    note = c(
      if (length(held) > 0) paste0("At ", enumerate(paste(names(held), "=", held), most = 4L), "."),
      caution_line(rows[!has_caution(rows$caution, "OutsideRange"), ])
    )
  ))
}

#' @rdname expectail_expectile_fit
#' @export
plot.expectail_expectile_fit <- function(x, which = NULL, against = NULL, ...) {
  check_plot_call(x, ...)
  if (expectile_view(x, which) == "curves") {
    plot_layers(expectile_curves(x, against), ...)
    return(invisible(x))
  }
  panels <- coefficient_panels(x)
  note <- fit_caution_line(x)
  in_panels(names(panels), function(term) {
    plot_layers(c(panels[[term]], list(labels = c("Level", term), note = if (term == names(panels)[1]) note)), ...)
    graphics::abline(h = c(panels[[term]]$flat$estimate, 0), lty = 2:3, col = "grey40")
  })
  invisible(x)
}

#' @rdname expectail_autoplot
#' @method autoplot expectail_expectile_fit
#' @rawNamespace S3method(ggplot2::autoplot, expectail_expectile_fit)
autoplot.expectail_expectile_fit <- function(object, which = NULL, against = NULL, ...) {
  check_call(object, ...)
  if (expectile_view(object, which) == "curves") {
    return(layers_plot(expectile_curves(object, against)))
  }
  panel_plot(coefficient_panels(object)) + ggplot2::facet_wrap("panel", scales = "free_y") +
    ggplot2::labs(x = "Level", y = "Coefficient", subtitle = fit_caution_line(object))
}
