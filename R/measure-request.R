# A measure is list(name, p): the Lp-quantile of power p, or the shortfall if there is no p.
named_measure <- function(name, p = NULL) {
  switch(name,
    expectile = list(name = name, p = 2),
    quantile = list(name = name, p = 1),
    shortfall = list(name = name),
    lp_quantile = list(name = sprintf("L%s-quantile", format(check_power(p))), p = as.double(p))
  )
}

#' Everything about an estimate but the data, the levels and k, checked and ready for the core
#' @param measure From `named_measure()`.
#' @param n The length of the shortest series.
#' @inheritParams extreme_expectile
#' @noRd
new_request <- function(measure, method, interval, conf_level, dependence, blocks, replicates, n) {
  check_method(method)
  dependence <- check_dependence(dependence, blocks, n)
  interval <- resolve_interval(
    interval, method_intervals(method, measure, dependence$dependence),
    sprintf("the %s by %s", measure$name, method$label)
  )
  c(
    list(
      measure = measure, method = method, interval = interval,
      conf_level = check_conf_level(conf_level), replicates = check_replicates(replicates)
    ),
    dependence
  )
}

# Levels with their distance `prob` from the nearer end, and whether that is the `lower` one.
read_levels <- function(level) {
  level <- check_level(level)
  lower <- level < 0.5
  prob <- 1 - level
  prob[lower] <- level[lower]
  list(level = level, prob = prob, lower = as.integer(lower))
}

check_rows <- function(series, levels, k) {
  rows <- as.double(length(series)) * max(length(levels), 1) * max(length(k), 1)
  check_size(rows, 320, "rows", "Use fewer series, levels or values of `k` at a time.")
}
