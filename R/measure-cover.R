#' The terms of a layer of reinsurance
#'
#' A layer takes the part of each claim above its `retention`, up to its `limit`. Add up those parts over a year. The
#' reinsurer pays its `share` of what that sum has above the `aggregate_deductible`, until it has used the limit once
#' and once more for each of the `reinstatements`. A list of layers that do not overlap is a tower. Each of its layers
#' sees the claims from the ground up, and has aggregate terms of its own.
#'
#' A retention of 0 with no limit gives a stop-loss cover if it has an aggregate deductible, and a quota share if it has
#' a share.
#'
#' @param retention,limit Numbers in the units of the claims: where the layer starts, and the most that it takes of one
#'   claim. "20 xs 10" has a limit of 20 and a retention of 10.
#' @param aggregate_deductible A number in those units, which the insurer keeps of the layer's losses in each year.
#' @param reinstatements A number from 0 up: how many times the limit is restored in a year. It may be a fraction.
#' @param reinstatement_rate The price of restoring the whole limit, as a multiple of the initial premium. A part of the
#'   limit costs that part, whatever the time of year. Give one number, or one for each reinstatement. 0 makes them
#'   free.
#' @param share The part of the layer that is placed, above 0 and up to 1. The other terms are those of the whole layer.
#' @param x A layer.
#' @param ... Must be empty.
#' @return A list of the terms, of class `expectail_cover`, for [price_cover()] and [annual_risk()].
#' @examples
#' excess_of_loss(retention = 10, limit = 20, reinstatements = 2)
#' tower <- list(excess_of_loss(1000, 1000, aggregate_deductible = 500), excess_of_loss(2000, 3000))
#' annual_risk(rivers, 0.995, per_year = 20, cover = tower)
#' @export
excess_of_loss <- function(retention, limit = Inf, aggregate_deductible = 0, reinstatements = Inf,
                           reinstatement_rate = 1, share = 1) {
  if (missing(retention)) {
    refuse("argument", "`retention` is missing.", "Give the amount of a claim at which the layer starts.")
  }
  unless_endless <- function(value, arg, ...) if (identical(unname(value), Inf)) Inf else check_number(value, arg, ...)
  terms <- list(
    retention = check_number(retention, "retention", least = 0),
    limit = unless_endless(limit, "limit", above = 0),
    aggregate_deductible = check_number(aggregate_deductible, "aggregate_deductible", least = 0),
    reinstatements = unless_endless(reinstatements, "reinstatements", least = 0),
    reinstatement_rate = check_amounts(reinstatement_rate, "reinstatement_rate"),
    share = check_number(share, "share", above = 0)
  )
  if (any(reinstatement_rate < 0) || !length(reinstatement_rate) %in% c(1, ceiling(reinstatements))) {
    refuse_argument("reinstatement_rate", "one number from 0 up, or one for each reinstatement", reinstatement_rate)
  }
  if (share > 1) refuse_argument("share", "at most 1", share, remedy = "For 60%, give 0.6.")
  structure(terms, class = "expectail_cover", format_version = format_version)
}

#' @rdname excess_of_loss
#' @export
print.expectail_cover <- function(x, ...) {
  check_print_call(x, ...)
  price <- if (is_reinstated(x) && all(x$reinstatement_rate == 1)) " Reinstatements cost 100% of the premium."
  say(paste0("Excess of loss: ", cover_label(list(x)), ".", price))
  invisible(x)
}

# The layers of a `cover`, checked and from the lowest up.
check_cover <- function(cover) {
  layers <- if (!missing(cover) && is.list(cover)) if (inherits(cover, "expectail_cover")) list(cover) else cover
  if (length(layers) == 0 || !all(vapply(layers, inherits, TRUE, "expectail_cover"))) {
    refuse_argument("cover", "a layer from excess_of_loss(), or a list of them", cover)
  }
  lapply(layers, check_format)
  layers <- lapply(layers, function(layer) unclass(do.call(excess_of_loss, unclass(layer))))
  layers <- layers[order(field_of(layers, "retention"))]
  for (at in seq_along(layers)[-1]) {
    # Decimals that meet on paper can miss each other by a rounding error.
    gap <- 1 - (layers[[at - 1]]$retention + layers[[at - 1]]$limit) / layers[[at]]$retention
    if (gap < -1e-12) {
      refuse(
        "argument",
        sprintf("The layers %s and %s of `cover` overlap.", cover_label(layers[at - 1]), cover_label(layers[at])),
        paste(
          "`limit` is a layer's width, and not its top. Start each layer at or above the top of the one below, and add",
          "up the shares of one layer. To compare covers, ask for one at a time."
        )
      )
    }
  }
  layers
}

is_reinstated <- function(layer) {
  is.finite(layer$limit) && layer$reinstatements > 0
}

# The terms of some `layers`, in words.
cover_label <- function(layers) {
  amount <- function(value) format(value, big.mark = ",", scientific = 10, digits = 7)
  labels <- vapply(layers, function(layer) {
    terms <- c(
      if (layer$aggregate_deductible > 0) paste("aggregate deductible", amount(layer$aggregate_deductible)),
      if (is.finite(layer$limit + layer$reinstatements)) {
        sprintf("%g reinstatement%s", layer$reinstatements, if (layer$reinstatements == 1) "" else "s")
      },
      if (is_reinstated(layer) && any(layer$reinstatement_rate != 1)) {
        paste("reinstated at", enumerate(paste0(100 * layer$reinstatement_rate, "%"), most = Inf))
      }
    )
    paste0(
      if (layer$share < 1) sprintf("%g%% of ", 100 * layer$share),
      if (is.finite(layer$limit)) amount(layer$limit) else "unlimited", " xs ", amount(layer$retention),
      if (length(terms) > 0) sprintf(" (%s)", paste(terms, collapse = ", "))
    )
  }, "")
  paste(labels, collapse = " + ")
}

# The `labels` of covers without their aggregate terms, if that still tells them apart.
short_covers <- function(labels) {
  short <- gsub(" \\([^)]*\\)", "", labels)
  if (length(unique(short)) == length(unique(labels))) short else labels
}

# With more claims in a year, the sums under aggregate terms leave the range of the arithmetic.
most_counted <- 1e6

# Refuses a `count` of claims that is too large for the aggregate terms of the `layers`.
check_cover_count <- function(layers, count) {
  aggregate <- vapply(layers, function(it) it$aggregate_deductible > 0 || is.finite(it$limit + it$reinstatements), TRUE)
  if (any(aggregate) && count$per_year * count$dispersion > most_counted) {
    refuse(
      "limit", sprintf("Aggregate terms cannot be followed through %.3g claims a year.", count$per_year),
      sprintf("Keep `per_year` times `dispersion` below %g, as by leaving out the smallest claims.", most_counted)
    )
  }
}

# The doubt about a layer that starts below all that the claims of a `record` can show.
unreported_doubt <- function(record, layer) {
  least <- record$claims$deductible %||% record$rebased$threshold
  if (length(least) > 0 && layer$retention < min(least) * (1 - 1e-6)) {
    list(Unreported = sprintf(paste(
      "The layer starts at %.4g, but no loss below %.4g is reported. What it pays on those is left out, so the ceded",
      "year is too low."
    ), layer$retention, min(least)))
  }
}
