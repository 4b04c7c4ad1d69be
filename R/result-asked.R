# Results that answer for a loss, a period or a layer in place of a level, and their plots.

asked_names <- c("loss", "period", "retention", "limit", "cover")
rate_names <- c("per_year", "dispersion", "extremal_index")
year_columns <- c("burning_cost", "diversification")

# Whether the result can have such columns. In a measure of a model at a level, covariates may have the same names.
has_asked <- function(x) {
  is.null(x[["case"]]) || any(x$measure %in% c(names(asked_views), price_figures) | startsWith(x$measure, "annual_"))
}

asked_columns <- function(x) {
  if (has_asked(x)) intersect(asked_names, names(x))
}

rate_columns <- function(x) {
  if (has_asked(x)) intersect(rate_names, names(x))
}

# For each kind of result: the column on the horizontal axis, the two labels, and the axes that have logarithms.
asked_views <- list(
  tail_probability = list(along = "loss", labels = c("Loss", "Probability of exceeding"), log = "y"),
  return_period = list(along = "loss", labels = c("Loss", "Return period, years"), log = "y"),
  return_level = list(along = "period", labels = c("Return period, years", "Return level"), log = "x"),
  layer_premium = list(along = "retention", labels = c("Retention", "Premium for one loss"), log = "y")
)

# The view of a result that is all of one such kind and is no path over k, unless an axis was asked for.
asked_view <- function(x, against) {
  view <- if (identical(against[1], "auto") && !varies(x$measure)) asked_views[[x$measure[1]]]
  if (isTRUE(view$along %in% names(x)) && !is_path(x)) view
}

# The 500 largest losses of a series, each with the share that reaches it. That of claims is the product-limit estimate.
# A model's data are not from the law that it was asked about, so it has none.
observed_tail <- function(series) {
  if (!is.null(conditional_of(series))) {
    return(list2DF(list(loss = numeric(), prob = numeric())))
  }
  if (is.null(claims_of(series))) {
    n <- length(series[[1]]$values)
    loss <- utils::head(sort(series[[1]]$values, decreasing = TRUE), min(500, ceiling(n / 2)))
    return(list2DF(list(loss = loss, prob = seq_along(loss) / (n + 1))))
  }
  steps <- call_core(rs_product_limit, series = values_of(series), claims = claims_of(series))
  points <- list2DF(list(loss = steps$loss, prob = (steps$prob + c(1, steps$prob)[seq_along(steps$prob)]) / 2))
  utils::tail(points[points$prob < 0.5 | seq_along(steps$loss) > length(steps$loss) - 10, ], 500)
}

#' What is drawn for one curve of a result
#' @return The `points` that were asked for and, if the data are at hand, the fitted `curves` and the `sample`.
#' @noRd
asked_layers <- function(x, view, label) {
  layers <- list(points = curve_rows(x[[view$along]], x, label))
  source <- source_of(x, 1)
  if (is.null(source)) {
    return(layers)
  }
  job <- c(source, list(k = if (!is.na(x$k[1])) x$k[1]))
  if (!is.null(job$request$seed)) job$request$interval <- "none"
  seen <- observed_tail(job$series)
  rate <- prod(x[["per_year"]][1], x[["extremal_index"]][1], na.rm = TRUE)
  if (view$along == "period") {
    layers$sample <- data.frame(at = 1 / (rate * seen$prob), value = seen$loss)
    ends <- log(range(layers$sample$at, x$period, if (nrow(seen) == 0) c(2, 100) / rate))
    at <- exp(seq(ends[1], ends[2], length.out = 40))
    curve <- level_rows(job, at, rate)
  } else {
    ends <- range(seen$loss, x[[view$along]], if (nrow(seen) == 0) usual_losses(job), na.rm = TRUE)
    at <- ends[1] + diff(ends) * seq(0, 1, length.out = 60)^2
    asked <- c(list(at), if (view$along == "retention") list(limit = rep(x$limit[1], 60)))
    names(asked)[1] <- view$along
    periods <- x$measure[1] == "return_period"
    curve <- if (periods) period_rows(job, asked, rate) else cover_rows(job, asked)
    if (view$along == "loss") {
      layers$sample <- data.frame(at = seen$loss, value = if (periods) 1 / (rate * seen$prob) else seen$prob)
    } else if (is.null(claims_of(job$series) %||% conditional_of(job$series))) {
      job$request[c("method", "interval")] <- list(via_sample(), "none")
      layers$sample <- data.frame(at = at, value = cover_rows(replace(job, "k", list(NULL)), asked)$estimate)
    }
  }
  c(Filter(nrow, layers), list(curves = curve_rows(at, curve, label)))
}

# The median and the 0.99 quantile of the law of a `job`.
usual_losses <- function(job) {
  job$request[c("measure", "interval")] <- list(named_measure("quantile"), "none")
  measure_rows(job, read_levels(c(0.5, 0.99)))$estimate
}

# The layers of one series. On an axis of logarithms, what is 0 or infinite, or far below the rest, runs off the panel.
asked_panel <- function(x, view) {
  keys <- c(curve_keys, "k", intersect("limit", names(x)), rate_columns(x))
  groups <- row_groups(x, keys)
  labels <- curve_labels(x, groups, keys)
  labels[!nzchar(labels)] <- x$method[1]
  parts <- Map(function(rows, label) asked_layers(x[rows, ], view, label), groups, labels)
  bound <- function(name) do.call(rbind, lapply(parts, `[[`, name))
  layers <- sapply(c("curves", "sample", "points"), bound, simplify = FALSE)
  shown <- function(values) values[is.finite(values) & (view$log == "x" | values > 0)]
  centre <- shown(c(layers$points$estimate, layers$sample$value))
  centre <- if (length(centre) > 0) range(centre) else c(0.1, 1)
  reach <- if (view$log == "y") centre * c(0.01, 100) else centre + c(-1, 1) * max(diff(centre), abs(centre[2]))
  values <- shown(c(centre, layers$points$lower, layers$points$upper, layers$curves$estimate))
  c(layers, list(extent = range(pmin(pmax(values, reach[1]), reach[2]))))
}

plot_asked <- function(x, view, ...) {
  layers <- asked_panel(x, view)
  old <- options(scipen = 3)
  on.exit(options(old))
  title <- if (x$series[1] != "x") x$series[1]
  settings <- list(xlab = view$labels[1], ylab = view$labels[2], main = title, log = view$log)
  open_panel(c(layers$curves$at, layers$points$at), layers$extent, settings, ...)
  if (!is.null(layers$sample)) {
    graphics::points(layers$sample[view$log == "x" | layers$sample$value > 0, ], col = "grey40", cex = 0.7)
  }
  labels <- unique(layers$points$curve)
  colours <- line_colours(length(labels))
  edges <- graphics::grconvertY(c(-0.1, 1.1), "npc")
  for (position in seq_along(labels)) {
    own <- lapply(layers[c("curves", "points")], function(rows) {
      lapply(rows[rows$curve == labels[position], ], identity)
    })
    on_panel <- function(values) pmin(pmax(values, edges[1]), edges[2])
    draw_band(own$curves$at, own$curves$lower, own$curves$upper, colours[position])
    graphics::lines(own$curves$at, on_panel(own$curves$estimate), col = colours[position], lwd = 2)
    draw_whiskers(own$points$at, on_panel(own$points$estimate), own$points$lower, own$points$upper, colours[position])
  }
  shown <- seq_len(length(labels) + !is.null(layers$sample))
  draw_legend(
    if (startsWith(x$measure[1], "return")) "topleft" else "bottomleft", c(labels, "sample")[shown],
    col = c(colours, "grey40"), lwd = c(rep(2, length(labels)), NA), pch = c(rep(NA, length(labels)), 1), inset = 0.03
  )
}

asked_plot <- function(x, view) {
  panels <- lapply(split(seq_len(nrow(x)), factor(x$series, unique(x$series))), function(rows) {
    layers <- asked_panel(x[rows, ], view)
    ends <- layers$extent
    for (name in c("curves", "points")) {
      rows <- layers[[name]]
      if (!is.null(rows)) {
        # A limit beyond the panel runs off it. An axis of logarithms has no such place below.
        rows$lower <- ifelse(rows$lower < ends[1], if (view$log == "y") ends[1] else -Inf, pmin(rows$lower, ends[2]))
        rows$upper <- ifelse(rows$upper > ends[2], Inf, pmax(rows$upper, ends[1]))
        rows$estimate[rows$estimate < ends[1] | rows$estimate > ends[2]] <- NA
        layers[[name]] <- rows
      }
    }
    replace(layers, "sample", list(layers$sample[layers$sample$value >= ends[1], ]))
  })
  panel_plot(panels) + list(
    ggplot2::labs(x = view$labels[1], y = view$labels[2]),
    if (view$log == "x") ggplot2::scale_x_log10() else ggplot2::scale_y_log10(),
    if (any(x$series != "x")) ggplot2::facet_wrap("panel", scales = "free")
  )
}
