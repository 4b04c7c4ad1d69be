#' Choose the number of largest observations
#'
#' A small `k` gives a noisy estimate and a large one a biased estimate. Two rules balance them. Both
#' assume a stationary series, and the second also independence.
#'
#' * `"stability"`, in the spirit of El Methni and Stupfler (2017), serves any path. A window of
#'   `window` values of `k` slides along it. The rule takes the first window whose standard
#'   deviation is a local minimum below the average, and the `k` of its median estimate. Given data,
#'   it uses the path of a tail index up to \eqn{n/2}, thinned to at most 500 points. A short window
#'   keeps ten points, and the path then ends after 2,000.
#' * `"amse"`, for heavy tails, minimises the asymptotic mean squared error of Hill's estimator:
#'   \deqn{k = (\frac{(1 - \rho)^2}{-2\rho\beta^2})^{1/(1 - 2\rho)} n^{-2\rho/(1 - 2\rho)},}
#'   kept below \eqn{n/2} and the number of positive values. The second-order parameters \eqn{\rho}
#'   (Fraga Alves, Gomes and de Haan 2003) and \eqn{\beta} (Gomes and Martins 2002) are estimated from
#'   the positive observations.
#'
#' @param x One series of losses, or for `"stability"` any result that is one path over `k`. For
#'   the methods, the choice.
#' @param rule A string: `"stability"` or `"amse"`.
#' @param estimator A string: the estimator of [tail_index()] whose path is used. The default is
#'   `"ml"` for `"stability"`; `"amse"` is for `"hill"`.
#' @details If over a quarter of the values are exactly zero, \eqn{n} counts the others only.
#' @param window A whole number, or `NULL` for \eqn{n/10}. Daouia, Girard and Stupfler (2019) use about 10.
#' @inheritParams tail_index
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @return A list of class `expectail_k`, with the chosen `k`, the `estimate` there, the `rule` and the
#'   `path`. Stability adds the `stretch` of `k` that it found, and the AMSE adds `rho` and `beta`.
#' @examples
#' dax <- as_losses(EuStockMarkets)[, "DAX"]
#' choose_k(dax, "amse")
#' plot(choose_k(dax))
#' choose_k(extreme_expectile(dax, 0.999, k = 10:400, method = via_weissman()))
#' @export
choose_k <- function(x, rule = c("stability", "amse"), estimator = NULL, bias_reduce = FALSE, p = NULL,
                     na.rm = FALSE, ..., window = NULL) {
  check_dots_empty(...)
  rule <- check_choice(rule, c("stability", "amse"), "rule")
  if (!is.null(window)) {
    window <- check_count(window, "window", 3)
    if (rule != "stability") refuse("argument", "`window` applies to `rule = \"stability\"` only.", "Drop it.")
  }
  if (!missing(x) && inherits(x, "expectail_estimate")) {
    return(stable_choice(check_path(x, rule), window))
  }
  series <- warn_of_doubts(check_single(clean_series(x, na.rm, least_for_tail), "x"))
  estimator <- if (rule == "amse") check_choice(estimator %||% "hill", "hill", "estimator") else estimator %||% "ml"
  index <- index_request(estimator, bias_reduce, p)
  grid <- call_core(rs_path_grid, x = series[[1]]$values, window = window)
  ks <- grid$k
  if (rule == "stability") {
    return(stable_choice(index_rows(series, index, ks), window, grid$n))
  }
  second <- call_core(rs_second_order, x = series[[1]]$values)
  path <- index_rows(series, index, sort(unique(c(second$k, ks[ks <= max(4 * second$k, 50)]))))
  new_choice(path, which(path$k == second$k), "amse", rho = second$rho, beta = second$beta)
}

check_path <- function(x, rule) {
  check_format(x)
  if (rule != "stability") {
    refuse("argument", "`rule = \"amse\"` needs the data, not a result.", "Pass the losses as `x`.")
  }
  if (!is_whole_result(x) || anyNA(x$k) || length(row_groups(x, c("series", "measure", "method", "level"))) != 1) {
    refuse("data", "`x` must be one path over k.", "Subset it to one series, method and level.")
  }
  x[order(x$k), ]
}

# `n` is the size of the sample as the rule sees it.
stable_choice <- function(path, window, n = path$n[1]) {
  if (all(is.na(path$estimate))) {
    check_defined(path)
  }
  path <- path[!is.na(path$estimate), ]
  found <- call_core(rs_stable_stretch, path = path$estimate, k = as.integer(path$k), n = n, window = window)
  new_choice(path, found$positions[1], "stability", stretch = path$k[found$positions[2:3]], spreads = found$spreads)
}

new_choice <- function(path, row, rule, ...) {
  structure(
    list(k = path$k[row], estimate = path$estimate[row], rule = rule, ..., path = path),
    class = "expectail_k", format_version = format_version
  )
}

#' @export
print.expectail_k <- function(x, ...) {
  check_print_call(x, ...)
  reason <- if (x$rule == "amse") {
    sprintf("the least asymptotic mean squared error, with rho = %.3g and beta = %.3g", x$rho, x$beta)
  } else {
    sprintf("the median of the path's first stable stretch, k = %d to %d", x$stretch[1], x$stretch[2])
  }
  say(sprintf("k = %d of %s observations: %s.", x$k, with_commas(x$path$n[1]), reason))
  say(sprintf("%s by %s there: %.4g.", measure_title(x$path$measure), x$path$method[1], x$estimate))
  say_notes(grep("^Caution", result_notes(x$path[match(x$k, x$path$k), ]), value = TRUE))
  invisible(x)
}

#' @rdname choose_k
#' @export
plot.expectail_k <- function(x, ...) {
  check_plot_call(x, ...)
  old <- graphics::par(mfrow = c(2, 1), mar = c(3.6, 4.2, 1.5, 1), mgp = c(2.5, 0.7, 0))
  on.exit(graphics::par(old))
  k <- x$path$k
  mark <- function(at) graphics::abline(v = at, col = line_colours(2)[2], lwd = 2)
  plot_against_k(x$path, ...)
  if (x$rule == "stability") {
    draw_band(x$stretch, c(-Inf, -Inf), c(Inf, Inf), line_colours(2)[2])
  }
  mark(x$k)
  graphics::mtext(paste("k =", x$k), at = x$k, cex = 0.9)
  if (x$rule == "amse") {
    criterion <- sqrt(1 / k + (x$beta * (k / x$path$n[1])^-x$rho / (1 - x$rho))^2)
    open_panel(k, c(0, criterion), list(xlab = "k", ylab = "Relative root AMSE"))
    mark(x$k)
  } else {
    criterion <- x$spreads
    open_panel(k, c(0, pmin(criterion, 4 * mean(criterion))), list(xlab = "First k of the window", ylab = "Its spread"))
    graphics::abline(h = mean(criterion), lty = 3)
    mark(x$stretch[1])
  }
  graphics::lines(k[seq_along(criterion)], criterion, lwd = 2)
  invisible(x)
}
