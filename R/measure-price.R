#' The price of a reinsurance cover
#'
#' What a layer, or a tower of layers, pays in a year. The year is that of [annual_risk()]. A layer with a limit has a
#' price even if the mean claim is infinite. Each layer has five rows, and a tower has five more for all its layers.
#'
#' * `"mean"` and `"sd"` are the mean and the standard deviation of the ceded year.
#' * `"attachment"` is the chance that the cover pays anything in a year.
#' * `"exhaustion"` is the chance that it pays all that it can. That is 0 if the reinstatements have no end.
#' * `"premium"` is the initial premium that pays for the mean, together with the premiums for reinstatements that are
#'   expected (Sundt 1991). It has no loading for risk or expenses. If reinstatements are free, it equals the mean.
#'
#' Each estimate is a posterior median, so those of the layers do not quite add up to the tower's. High layers are more
#' often too cheap than too dear by a given factor. `method = via_splice(predictive = TRUE)` prices them under the mean
#' of the fitted laws, which allows for that and adds up. A figure is accurate to about 0.5%, and a chance below 1e-8
#' only in its order of size. The intervals are those of [annual_risk()].
#'
#' @section The burning cost:
#' It is what the cover would have paid on the claims themselves, in a mean year. Dated claims are taken by calendar
#' year. The aggregate terms are scaled to the exposure of each, and to the part of it that the data cover. Undated
#' claims are drawn at random into years. Censored claims count as they stand, and claims that were not reported do not
#' count, so the burning cost is too low where either reaches the layer. A conditional tail has none.
#'
#' @inheritParams annual_risk
#' @param cover A layer from [excess_of_loss()], or a list of them.
#' @return An [expectail_estimate] with the further columns `cover`, which names the layer, `burning_cost`, which stands
#'   beside each mean, `per_year` and `dispersion`.
#' @seealso [rebase_claims()] for inflation and exposure, and `vignette("claims")`.
#' @examples
#' set.seed(1)
#' claims <- data.frame(date = as.Date("2015-01-01") + runif(1500, 0, 3652))
#' claims$amount <- 1 / runif(1500)^0.5
#' price_cover(claims, excess_of_loss(retention = 10, limit = 20, reinstatements = 1))
#' @export
price_cover <- function(x, cover, per_year = NULL, k = NULL, method = via_splice(), interval = "auto",
                        conf_level = 0.95, dependence = "auto", blocks = NULL, na.rm = FALSE, dispersion = NULL) {
  layers <- check_cover(cover)
  labels <- names(layers) %||% character(length(layers))
  labels[!nzchar(labels)] <- vapply(layers[!nzchar(labels)], function(layer) cover_label(list(layer)), "")
  labels <- c(labels, if (length(layers) > 1) "all layers")
  each <- length(price_figures)
  jobs <- line_jobs(x, environment(), list(name = "price", p = 1), layers)
  bound_rows(lapply(counted_jobs(jobs, per_year, dispersion), function(job) {
    costs <- c(rbind(burning_costs(job, layers), matrix(NA, each - 1, length(layers))))
    if (length(layers) > 1) costs <- c(costs, rowSums(matrix(costs, each)))
    asked <- list(measure = rep(price_figures, length(labels)), cover = rep(labels, each = each), burning_cost = costs)
    levels <- list(level = rep(NA_real_, length(costs)))
    result <- job_rows(rs_price, job, levels, count = job$request$count, cover = layers)
    result <- with_count(with_asked(result, asked, job), job)
    spread <- result$measure == "sd" & result$status == status_text("IndexPastPower")
    with_columns(result, list(status = replace(result$status, spread, status_text("InfiniteVariance"))))
  }))
}

# The figures of each cover, in the order of the core's rows.
price_figures <- c("mean", "sd", "attachment", "exhaustion", "premium")

# What each of the `layers` would have paid in a mean year on the claims of a `job`.
burning_costs <- function(job, layers) {
  record <- job$series[[1]]
  count <- job$request$count
  if (!is.null(record$conditional)) {
    return(rep(NA_real_, length(layers)))
  }
  hidden <- losses_per_claim(job$series)$ratio
  dated <- measured_rate(record)
  if (is.null(dated) || is.null(calendar_years(record))) {
    count$per_year <- count$per_year / hidden
    return(call_core(rs_burning_cost, x = record$values, count = count, cover = layers))
  }
  years <- year_table(record, dated$years)
  size <- years$time * years$exposure * dated$per_year / count$per_year
  year <- factor(floor(calendar_years(record)), years$year)
  unname(vapply(layers, function(layer) {
    loads <- tapply(pmin(pmax(record$values - layer$retention, 0), layer$limit), year, sum, default = 0)
    paid <- pmax(loads - layer$aggregate_deductible * size, 0)
    layer$share * sum(pmin(paid, layer$limit * (1 + layer$reinstatements) * size)[size > 0]) / sum(size)
  }, 0))
}
