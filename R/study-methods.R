study_figures <- c(
  bias = "Bias", variance = "Variance", mse = "Mean squared error", mdae = "Median absolute error",
  coverage = "Coverage", width = "Median width", failures = "Failures"
)

# Whether a study still has the columns that its methods read.
is_whole_study <- function(x) {
  needed <- c("design", "n", "measure", "method", "level", "k", "truth", "truth_error", "relative", "replicates")
  nrow(x) > 0 && all(c(needed, "conf_level", names(study_figures), paste0(names(study_figures), "_se")) %in% names(x))
}

#' @export
print.expectail_study <- function(x, digits = 3, ...) {
  check_print_call(x, ...)
  if (!is_whole_study(x)) {
    print(as.data.frame(x), digits = digits)
    return(invisible(x))
  }
  rows <- utils::head(as.data.frame(x), 40)
  groups <- do.call(paste, rows[c("design", "n", "measure", "level", "replicates")])
  for (part in split(rows, factor(groups, unique(groups)))) {
    one <- part[1, ]
    cat(sprintf(
      "%s, %s samples of %s\nTrue %s at level %s: %s%s\n", one$design, with_commas(one$replicates), with_commas(one$n),
      one$measure, format_level(one$level), format(one$truth, digits = digits + 2),
      if (one$truth_error > 0) sprintf(" (simulated, standard error %s)", format(one$truth_error, digits = 2)) else ""
    ))
    percent <- function(share) ifelse(is.na(share), "NA", sprintf("%.1f%%", 100 * share))
    table <- data.frame(
      method = part$method, k = ifelse(is.na(part$k), "auto", part$k), signif(part[c("bias", "mse", "mdae")], digits),
      coverage = percent(part$coverage), width = signif(part$width, digits), failures = percent(part$failures)
    )
    print(if (all(is.na(part$coverage))) table[-(6:7)] else table, digits = digits, row.names = FALSE)
    cat("\n")
  }
  if (nrow(x) > nrow(rows)) cat(sprintf("%s more rows; plot() shows them all.\n", with_commas(nrow(x) - nrow(rows))))
  scale <- if (x$relative[1]) "Errors and widths are relative. "
  cat(scale, "Monte Carlo errors are in the columns `*_se`.\n", sep = "")
  invisible(x)
}

#' Plot a simulation study
#'
#' One panel for each figure, against `k`, with a line for each method and level and a band of two Monte Carlo
#' standard errors. With a single `k`, each method is a point. An axis leaves out values far beyond most others,
#' which small `k` can give; `ylim` overrides that.
#'
#' @param x A result of [simulation_study()].
#' @param which Strings, among `"bias"`, `"variance"`, `"mse"`, `"mdae"`, `"coverage"`, `"width"` and `"failures"`.
#'   By default, bias and median absolute error, then coverage and width, or else variance and mean squared error.
#' @param ... Passed to [graphics::plot()].
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' methods <- list(default = via_splice(), weissman = via_weissman())
#' plot(simulation_study("student", 500, 0.998, methods, k = seq(20, 120, 20), replicates = 100))
#' @export
plot.expectail_study <- function(x, which = NULL, ...) {
  check_plot_call(x, ...)
  if (!is_whole_study(x)) {
    refuse("argument", "`x` has lost rows or columns that the plot needs.", "Plot the whole study.")
  }
  which <- which %||% c("bias", "mdae", if (all(is.na(x$coverage))) c("variance", "mse") else c("coverage", "width"))
  which <- vapply(which, check_choice, "", names(study_figures), "which")
  varying <- Filter(function(column) length(unique(x[[column]])) > 1, c("design", "n", "measure", "level"))
  labels <- do.call(paste, c(as.data.frame(x)[c("method", varying)], sep = ", "))
  lines <- split(as.data.frame(x), factor(labels, unique(labels)))
  in_panels(which, function(figure) draw_study_panel(x, lines, figure, figure == which[1], ...))
  invisible(x)
}

draw_study_panel <- function(x, lines, figure, legend, ...) {
  path <- length(unique(x[["k"]])) > 1
  colours <- line_colours(length(lines))
  reference <- if (figure == "coverage") x$conf_level[1] else 0
  values <- x[[figure]][is.finite(x[[figure]])]
  if (path && !figure %in% c("coverage", "failures")) {
    values <- values[abs(values) <= 3 * stats::quantile(abs(values), 0.7)]
  }
  span <- range(reference, values, if (figure == "coverage") 1)
  span[2] <- span[2] + legend * 0.3 * diff(span)
  settings <- list(xlab = if (path) "k" else "", xaxt = if (path) "s" else "n", ylab = study_figures[[figure]])
  open_panel(if (path) x[["k"]] else c(0.5, length(lines) + 0.5), span, settings, ...)
  graphics::abline(h = reference, col = "grey50", lty = 2)
  for (position in seq_along(lines)) {
    line <- lines[[position]][order(lines[[position]][["k"]]), ]
    value <- line[[figure]]
    margin <- 2 * line[[paste0(figure, "_se")]]
    if (path) {
      draw_band(line[["k"]], value - margin, value + margin, colours[position])
      graphics::lines(line[["k"]], value, col = colours[position], lwd = 2)
    } else {
      draw_whiskers(rep(position, nrow(line)), value, value - margin, value + margin, colours[position])
    }
  }
  if (legend) draw_legend("topleft", names(lines), col = colours, lwd = 2, ncol = ceiling(length(lines) / 5))
}
