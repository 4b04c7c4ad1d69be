light_colours <- c(green = "#009E73", yellow = "#F0E442", red = "#D55E00")

#' @rdname compare_forecasts
#' @export
plot.expectail_comparison <- function(x, ...) {
  check_plot_call(x, ...)
  in_panels(row_groups(x$calibration, c("series", "level")), function(rows) {
    tests <- x$calibration[rows, ]
    own <- x$comparison$series == tests$series[1] & x$comparison$level == tests$level[1]
    plot_lights(tests, x$comparison[own, ], ...)
  })
  invisible(x)
}

# A row for each method: its light against each benchmark, and then the p-value of each calibration test.
plot_lights <- function(tests, pairs, ...) {
  methods <- unique(tests$method)
  benchmarks <- if (nrow(pairs) > 0) methods
  kinds <- unique(tests$test)
  columns <- c(seq_along(benchmarks), length(benchmarks) + 0.4 + seq_along(kinds))
  lines <- 1.5 + max(graphics::strwidth(c(methods, kinds), "inches")) / graphics::par("csi")
  old <- graphics::par(mar = c(lines, lines, 3.4, 0.6))
  on.exit(graphics::par(old))
  bare <- list(xlab = "", ylab = "", axes = FALSE)
  open_panel(range(columns) + c(-0.5, 0.5), c(-0.5, -length(methods) - 0.5), bare, ...)
  cell <- function(at, method, light, text) {
    row <- -match(method, methods)
    graphics::rect(at - 0.47, row - 0.47, at + 0.47, row + 0.47, col = light_colours[light], border = NA)
    graphics::text(at, row, text, cex = 0.8)
  }
  if (nrow(pairs) > 0) {
    words <- c(green = "better", yellow = "unclear", red = "worse")
    cell(match(pairs$benchmark, benchmarks), pairs$method, pairs$light, words[pairs$light])
    graphics::mtext("Against each benchmark", at = mean(seq_along(benchmarks)), cex = 0.8)
  }
  at <- columns[length(benchmarks) + match(tests$test, kinds)]
  cell(at, tests$method, ifelse(tests$p_value < verdict_level, "red", "green"), sprintf("%.2f", tests$p_value))
  graphics::mtext("Calibration p-values", at = mean(range(at)), cex = 0.8)
  graphics::axis(1, columns, c(benchmarks, kinds), las = 2, tick = FALSE, line = -0.7)
  graphics::axis(2, -seq_along(methods), methods, las = 1, tick = FALSE, line = -0.7)
  place <- if (tests$series[1] == "x") "Level" else paste0(tests$series[1], ", level")
  graphics::mtext(paste(place, format_level(tests$level[1])), line = 1.6)
}
