# The predictions of a regression: their covariates, and their plot against one of those.

# The columns of a prediction that are no covariate.
case_columns <- c("case", "location", "scale", "horizon")

# The `result` with the `variables` of its cases. A name that means something else in a result gets a prefix.
with_covariates <- function(result, variables) {
  own <- c(core_columns, detail_columns, case_columns, "term", "tail_prob", "weight", "curve")
  taken <- names(variables) %in% c(own, if (has_asked(result)) c(asked_names, rate_names, year_columns))
  names(variables)[taken] <- paste0("covariate_", names(variables)[taken])
  with_columns(result, lapply(variables, `[`, result$case))
}

covariate_columns <- function(x) {
  if (!is.null(x[["case"]])) {
    setdiff(names(x), c(core_columns, detail_columns, case_columns, asked_columns(x), rate_columns(x), year_columns))
  }
}

# The predictions at a fit's own observations, with rows of NA for those that na.exclude() left out.
with_excluded_rows <- function(result, fit) {
  cases <- by_data_row(seq_along(fit$labels), fit)
  if (!anyNA(cases)) {
    return(result)
  }
  each <- nrow(result) / length(fit$labels)
  left_out <- rep(is.na(cases), each = each)
  table <- plain_frame(result)[(rep(replace(cases, is.na(cases), 1), each = each) - 1) * each + seq_len(each), ]
  numbers <- c("estimate", "lower", "upper", intersect(case_columns, names(table)))
  table[left_out, c(numbers, covariate_columns(table))] <- NA
  table[left_out, c("status", "caution")] <- list(status_text("ExcludedRow"), "")
  table[c("series", "case")] <- lapply(list(names(cases), seq_along(cases)), rep, each = each)
  restore_estimate(without_row_names(table), NULL)
}

warn_of_range <- function(outside) {
  if (length(outside) > 0) {
    alert(
      "range", sprintf("`newdata` is outside the fitted range in %s.", enumerate(paste("row", outside))),
      "The fit is less certain there than the interval allows for."
    )
  }
}

# More curves than this cannot be told apart. With more bands than that, only those of the first and the last are drawn.
most_curves <- 8
most_bands <- 4

# The layers of predictions `against` a covariate, or NULL if `x` is to be plotted otherwise. "auto" takes the covariate
# that has the most values, and draws a curve for each combination of the others if they are few.
prediction_layers <- function(x, against) {
  covariates <- Filter(function(it) is.atomic(it) && varies(it[!is.na(it)]), unclass(x)[covariate_columns(x)])
  chosen <- is.character(against) && length(against) == 1 && against %in% covariate_columns(x)
  automatic <- identical(against[1], "auto") && length(covariates) > 0
  if (!is_whole_result(x) || all(is.na(x$estimate)) || !chosen && (!automatic || is_case_path(x))) {
    return(NULL)
  }
  x <- x[!is.na(x$estimate), ]
  counts <- vapply(covariates, function(it) length(unique(it)) + is.numeric(it) / 2, 0)
  along <- if (chosen) against else names(which.max(counts))
  keys <- c(curve_keys, "level", if (is_case_path(x)) "k")
  others <- setdiff(names(covariates), along)
  joined <- length(others) == 0 || length(row_groups(x, others)) <= min(most_curves, length(unique(x$case)) / 2)
  keys <- c(keys, if (joined) others)
  groups <- row_groups(x, c(keys, asked_columns(x)))
  curve <- character(nrow(x))
  curve[unlist(groups)] <- rep(curve_labels(x, groups, keys), lengths(groups))
  title <- measure_title(x$measure)
  places <- place_labels(x)
  label <- if (varies(places)) title else paste(title, "at", c(asked_columns(x), "level")[1], places[1])
  layers <- case_layers(x[[along]], x, ifelse(nzchar(curve), curve, x$method), joined)
  c(layers, list(labels = c(along, label), note = caution_line(x)))
}

# Whether some case has estimates at several values of k.
is_case_path <- function(x) {
  keys <- c(curve_keys, "level", "case", covariate_columns(x), asked_columns(x))
  length(row_groups(x, c(keys, "k"))) > length(row_groups(x, keys))
}

#' Estimates as `curves` or `points` `at` a covariate, which gets `ticks` if it is no number
#' @param joined Whether the rows of each `curve` lie on a line.
#' @noRd
case_layers <- function(at, rows, curve, joined) {
  ticks <- if (is.factor(at) || !is.numeric(unclass(at))) sort(unique(at))
  if (!is.null(ticks)) {
    position <- match(curve, unique(curve))
    at <- match(at, ticks) + 0.4 * (position - (max(position) + 1) / 2) / max(position)
  }
  rows <- curve_rows(at, rows, curve)[order(rows$level, match(curve, unique(curve)), at), ]
  joined <- joined && is.null(ticks) && length(unique(at)) > 2
  if (joined && length(unique(curve)) > most_bands) {
    rows[!rows$curve %in% rows$curve[c(1, nrow(rows))], c("lower", "upper")] <- NA
  }
  list(curves = if (joined) rows, points = if (!joined) rows, ticks = if (!is.null(ticks)) as.character(ticks))
}

#' Draw `curves` with bands and `points` with whiskers over any `observed` values
#' @param layers A list of those, with two axis `labels`, and optionally `ticks` and a `note`.
#' @noRd
plot_layers <- function(layers, title = NULL, ...) {
  rows <- rbind(layers$curves, layers$points)
  ticks <- seq_along(layers$ticks)
  settings <- list(xlab = layers$labels[1], ylab = layers$labels[2], main = title, xaxt = if (length(ticks) > 0) "n")
  reach <- range(rows$estimate, layers$observed$value, layers$flat$estimate, na.rm = TRUE)
  room <- 3 * max(diff(reach), stats::median(rows$upper - rows$lower, na.rm = TRUE), na.rm = TRUE)
  limits <- pmin(pmax(c(rows$lower, rows$upper), reach[1] - room), reach[2] + room)
  open_panel(c(rows$at, if (length(ticks) > 0) c(0.6, max(ticks) + 0.4)), c(reach, limits), settings, ...)
  if (length(ticks) > 0) graphics::axis(1, ticks, layers$ticks)
  notes <- c(layers$note, "")
  graphics::mtext(notes, line = length(layers$note) + 0.2 - seq_along(notes), cex = 0.85 * graphics::par("cex"))
  graphics::points(layers$observed$at, layers$observed$value, pch = 16, cex = 0.6, col = "grey55")
  labels <- unique(rows$curve)
  colours <- line_colours(length(labels))
  for (position in seq_along(labels)) {
    own <- layers$curves[layers$curves$curve == labels[position], ]
    draw_band(own$at, own$lower, own$upper, colours[position])
    graphics::lines(own$at, own$estimate, col = colours[position], lwd = 2)
    own <- layers$points[layers$points$curve == labels[position], ]
    if (NROW(own) > 0) draw_whiskers(own$at, own$estimate, own$lower, own$upper, colours[position])
  }
  if (length(labels) > 1) {
    rising <- sum((rank(rows$at) - (nrow(rows) + 1) / 2) * rows$estimate, na.rm = TRUE) > 0
    shown <- unique(round(seq(1, length(labels), length.out = min(length(labels), 12))))
    draw_legend(if (rising) "topleft" else "topright", labels[shown], col = colours[shown], lwd = 2)
  }
}

# The same as a ggplot.
layers_plot <- function(layers) {
  curve_plot(layers$curves, layers$observed, layers$points) + list(
    ggplot2::labs(x = layers$labels[1], y = layers$labels[2]),
    if (length(layers$note) > 0) ggplot2::labs(subtitle = paste(layers$note, collapse = "\n")),
    if (!is.null(layers$ticks)) ggplot2::scale_x_continuous(breaks = seq_along(layers$ticks), labels = layers$ticks)
  )
}
