# Colours that stay apart under the common forms of colour blindness (Okabe and Ito 2008).
line_colours <- function(count) {
  base <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
  if (count <= length(base)) base[seq_len(count)] else grDevices::hcl.colors(count, "Dark 3")
}

# Calls `draw` on each item in a grid of panels, at most nine to a page.
in_panels <- function(items, draw) {
  if (length(items) > 1) {
    old <- graphics::par(
      mfrow = grDevices::n2mfrow(min(length(items), 9)), mar = c(3.6, 4.2, 2.2, 1), mgp = c(2.5, 0.7, 0)
    )
    on.exit(graphics::par(old))
  }
  for (item in items) draw(item)
}

#' Open an empty panel
#' @param x,y Values that the axes should cover.
#' @param settings Default arguments of `plot()`, which the user's `...` override.
#' @noRd
open_panel <- function(x, y, settings, ...) {
  # range() keeps the class of dates, so that their axis is labelled as such.
  cover <- function(values) if (any(is.finite(values))) range(values[is.finite(values)]) else c(0, 1)
  defaults <- list(x = cover(x), y = cover(y), type = "n", bty = "l", font.main = 1, cex.main = 1.1)
  arguments <- utils::modifyList(utils::modifyList(defaults, settings), list(...))
  do.call(graphics::plot, arguments, quote = TRUE)
}

# A translucent band. Infinite limits run off the panel, and missing ones leave a gap.
draw_band <- function(x, lower, upper, colour) {
  edges <- graphics::grconvertY(c(-0.1, 1.1), "npc")
  known <- !is.na(lower) & !is.na(upper)
  for (run in split(which(known), cumsum(!known)[known])) {
    graphics::polygon(
      c(x[run], rev(x[run])), pmin(pmax(c(lower[run], rev(upper[run])), edges[1]), edges[2]),
      col = grDevices::adjustcolor(colour, 0.18), border = NA
    )
  }
}

draw_whiskers <- function(x, estimate, lower, upper, colour) {
  edges <- graphics::grconvertY(c(-0.1, 1.1), "npc")
  graphics::segments(x, pmax(lower, edges[1]), x, pmin(upper, edges[2]), col = colour, lwd = 2)
  graphics::points(x, estimate, pch = 19, col = colour)
}

# An axis of levels, for a coordinate that is -log10 of the distance from 0 or 1.
level_axis <- function(lower = FALSE) {
  limits <- graphics::par("usr")[1:2]
  at <- seq(ceiling(limits[1]), length.out = max(floor(limits[2]) - ceiling(limits[1]) + 1, 0))
  if (length(at) < 2) {
    at <- -log10(signif(10^-pretty(limits), 2))
  }
  graphics::axis(1, at, format_level(if (lower) 10^-at else 1 - 10^-at))
}

level_coordinate <- function(level) {
  -log10(pmin(level, 1 - level))
}

draw_legend <- function(position, labels, ...) {
  graphics::legend(position, legend = labels, bty = "n", cex = 0.85, ...)
}
