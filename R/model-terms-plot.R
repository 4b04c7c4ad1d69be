# How a measure changes along each covariate of a regression, with the others at typical values.

most_term_panels <- 12

# The value of a covariate at the `shares` of its rows. Those of a factor are its commonest levels.
typical_values <- function(values, shares = 0.5) {
  if (is_continuous(values)) {
    return(unique(sort(values)[ceiling(shares * length(values))]))
  }
  levels <- unique(values)
  utils::head(levels[order(-tabulate(match(values, levels)))], if (length(shares) == 1) 1 else 4)
}

is_continuous <- function(values) {
  !is.factor(values) && !is.character(values) && !is.logical(values)
}

# The variables of each panel: every one alone, and then each pair that an additive fit kept.
term_panels <- function(fit, variables) {
  kept <- if (is_additive(fit)) unique(fit$effects[fit$effects$second > 0 & fit$effects$size > 0, c("first", "second")])
  pairs <- lapply(seq_len(NROW(kept)), function(row) {
    columns <- fit$basis$columns[unlist(kept[row, ])]
    of <- function(column) {
      if (column %in% names(variables)) column else intersect(all.vars(str2lang(column)), names(variables))[1]
    }
    names <- unique(vapply(columns, of, "", USE.NAMES = FALSE))
    names[order(!vapply(variables[names], is_continuous, TRUE))]
  })
  unique(c(as.list(names(Filter(varies, variables))), pairs))
}

#' The predictions along each covariate of a regression
#' @return A list with an entry for each panel: its `names`, the `rows` of variables and their `result`.
#' @param ... For `predict()`.
#' @noRd
term_curves <- function(fit, level, k = NULL, ...) {
  variables <- lapply(own_variables(fit), `[`, solved_problem(fit)$weights > 0)
  if (length(k) > 1 || length(variables) == 0) {
    refuse("argument", "This plot needs one `k` at most, and a fit that names its covariates.", "Plot a prediction.")
  }
  panels <- lapply(term_panels(fit, variables), function(names) {
    along <- variables[[names[1]]]
    grid <- sort(unique(along))
    # Many turns of a cycle would look like noise, or like nothing at all.
    period <- fit$problem[["periods"]][match(names[1], fit$basis$columns)]
    if (isTRUE(period > 0)) grid <- grid[as.double(grid) >= max(as.double(grid)) - period]
    # Numbers with few values may be the codes of a factor.
    if (is_continuous(along) && length(grid) > 60) grid <- seq(grid[1], grid[length(grid)], length.out = 60)
    beside <- if (length(names) > 1) typical_values(variables[[names[2]]], c(0.1, 0.9))
    rows <- lapply(variables, function(it) rep(typical_values(it), length(grid) * max(length(beside), 1)))
    rows[[names[1]]] <- rep(grid, max(length(beside), 1))
    if (length(names) > 1) rows[[names[2]]] <- rep(beside, each = length(grid))
    list(names = names, rows = list2DF(rows))
  })
  rows <- do.call(rbind, lapply(panels, `[[`, "rows"))
  result <- suppressWarnings(
    stats::predict(fit, rows, check_probability(level, "level"), k = k, ...), "expectail_warning_range"
  )
  parts <- split(seq_len(nrow(rows)), rep(seq_along(panels), vapply(panels, function(it) nrow(it$rows), 0)))
  Map(function(panel, part) c(panel, list(result = as.data.frame(result)[part, ])), panels, parts)
}

plot_term_curves <- function(panels) {
  spread <- vapply(panels, function(it) diff(range(it$result$estimate, na.rm = TRUE)), 0)
  shown <- sort(utils::head(order(-spread), min(most_term_panels, if (any(spread > 0)) sum(spread > 0))))
  results <- do.call(rbind, lapply(panels[shown], `[[`, "result"))
  old <- graphics::par(
    mfrow = rev(grDevices::n2mfrow(length(shown))), mar = c(3.4, 3, 0.8, 0.8), mgp = c(2.1, 0.7, 0),
    oma = c(0, 0, 3.2, 0)
  )
  on.exit(graphics::par(old))
  # A curve's band may flare at its ends, and is cut off there. The interval of a level is shown whole.
  levels <- Filter(function(it) !is_continuous(it$rows[[it$names[1]]]), panels[shown])
  limits <- unlist(lapply(levels, function(it) it$result[c("lower", "upper")]))
  extent <- c(results$estimate, path_extent(results), limits)
  for (panel in panels[shown]) draw_term_panel(panel, extent)
  title <- paste0("%s at level %s", if (length(panels) > 1) ", with the other covariates at typical values")
  title <- sprintf(title, measure_title(results$measure[1]), format_level(results$level[1]))
  graphics::mtext(title, outer = TRUE, line = 1.6)
  hidden <- vapply(panels[-shown], function(it) paste(it$names, collapse = ":"), "")
  left <- if (length(hidden) > 0) {
    sprintf("%s: %s.", if (any(spread[-shown] > 0)) "Smaller effects" else "No effect", enumerate(hidden, most = 6))
  }
  graphics::mtext(paste(c(left, caution_line(results), ""), collapse = " "), outer = TRUE, line = 0.3, cex = 0.8)
}

draw_term_panel <- function(panel, extent) {
  along <- panel$rows[[panel$names[1]]]
  result <- panel$result
  beside <- if (length(panel$names) > 1) panel$rows[[panel$names[2]]] else numeric(length(along))
  curves <- split(seq_along(along), match(beside, unique(beside)))
  colours <- line_colours(length(curves))
  settings <- list(xlab = panel$names[1], ylab = "")
  if (is_continuous(along)) {
    open_panel(along, extent, settings)
  } else {
    # Many levels are easier to read in the order of their risk.
    levels <- unique(along[if (length(along) > 12 && length(curves) == 1) order(result$estimate) else TRUE])
    open_panel(c(0.5, length(levels) + 0.5), extent, settings, xaxt = "n")
    graphics::axis(1, seq_along(levels), as.character(levels), tick = length(levels) <= 40)
  }
  for (curve in seq_along(curves)) {
    rows <- curves[[curve]]
    if (is_continuous(along)) {
      draw_band(along[rows], result$lower[rows], result$upper[rows], colours[curve])
      graphics::lines(along[rows], result$estimate[rows], col = colours[curve], lwd = 1.5)
    } else {
      at <- match(along[rows], levels) + (curve - (length(curves) + 1) / 2) / 8
      faint <- grDevices::adjustcolor(colours[curve], 0.4)
      graphics::segments(at, result$lower[rows], at, result$upper[rows], col = faint)
      graphics::points(at, result$estimate[rows], col = colours[curve], pch = 16, cex = if (length(at) > 40) 0.5 else 1)
    }
  }
  if (length(curves) > 1) {
    labels <- paste(panel$names[2], "=", format(unique(beside), digits = 3, trim = TRUE, justify = "none"))
    graphics::legend("topleft", labels, col = colours, lwd = 1.5, bty = "n")
  }
}
