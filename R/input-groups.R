# Whether a label tells the series of a long table apart, or only describes the rows of one sample.

# In a panel, a typical series has a row at this share of the table's times within its own span. Markets with
# different holidays reach it, and claims that happen to fall on different days do not.
least_panel_density <- 0.6

# The `labels` that have several values, each of them typically in several rows.
repeated_labels <- function(table, labels) {
  Filter(function(at) {
    column <- table$columns[[at]]
    numbered <- is.numeric(column) && is_label(table, at) && !is_named(table$words[at], "time")
    count <- if (is_text(column) || numbered) length(unique(column[!is.na(column)])) else 0
    count > 1 && count <= length(column) / 2
  }, labels)
}

# The position of the label that tells series apart, or none.
find_series <- function(table, labels, value, time, arg, prices) {
  labels <- repeated_labels(table, labels)
  words <- table$words[labels]
  groups <- lapply(table$columns[labels], function(column) match(column, unique(column)))
  claims <- !prices && any(is_named(table$words[value], "claims"))
  tickers <- is_named(words, if (claims) "series" else "ticker") |
    is_named(words, "stacked_label") & any(is_named(table$words[value], "stacked_value"))
  if (prices && !any(tickers) && (is.null(time) || !anyDuplicated(time$times))) {
    tickers <- is_named(words, "issuer") & is.null(time) |
      vapply(groups, breaks_prices, TRUE, table$columns[[value[1]]])
  }
  if (any(tickers)) {
    # An asset class and a ticker can both be such labels.
    return(labels[tickers][which.max(vapply(groups[tickers], max, 0))])
  }
  if (is.null(time) || claims) {
    return(integer())
  }
  panels <- vapply(groups, is_panel, TRUE, time = time, prices = prices) & (prices | !is_named(words, "claims"))
  if (varies(groups[panels])) {
    refuse(
      "data", sprintf("`%s` could be split into series by %s.", arg, column_list(names(groups)[panels], 8L, "or")),
      "Say which, with as_series(series = ), or use `series = FALSE` for one sample."
    )
  }
  utils::head(labels[panels], 1)
}

# Whether the `groups` stand one after another, with a larger jump in the `prices` at each join than within them.
breaks_prices <- function(groups, prices) {
  joins <- diff(groups) != 0
  jumps <- abs(diff(log(pmax(prices, 0))))
  sum(joins) == max(groups) - 1 && isTRUE(stats::median(jumps[joins]) > max(jumps[!joins], 0, na.rm = TRUE))
}

# A panel may have this share of rows twice by mistake.
stray_rows <- 0.01

# Whether times repeat only between the `groups`, and those share most of them.
is_panel <- function(groups, time, prices) {
  times <- as.numeric(final_times(time, groups))
  repeated <- mean(duplicated(match(times, times) + as.double(length(times)) * groups))
  if (anyNA(times) || !anyDuplicated(times) || repeated > stray_rows) {
    return(FALSE)
  }
  steps <- split(match(times, sort(unique(times))), groups)
  prices || stats::median(vapply(steps, function(own) length(own) / (diff(range(own)) + 1), 0)) >= least_panel_density
}

# A sentence if one of the labels `pooled` names sites, or marks series that share their times, or else NULL.
pooled_doubt <- function(table, pooled, value, time) {
  claims <- any(is_named(table$words[value], "claims"))
  panel <- function(column) !is.null(time) && !claims && is_panel(match(column, unique(column)), time, FALSE)
  # The location of a claim only describes it.
  named <- is_named(table$words[pooled], "site") & !(claims & startsWith(table$words[pooled], "location"))
  sites <- pooled[named | vapply(table$columns[pooled], panel, TRUE)]
  if (length(sites) > 0) {
    sprintf(paste(
      "The rows of every `%1$s` were pooled as one sample. Use as_series(x, series = \"%1$s\") for a result for each,",
      "or `series = FALSE` to pool them."
    ), names(table$columns)[sites[1]])
  }
}

# The `number` of each row's group, in order of appearance, and the labels of each group, which are its `keys`. NULL
# without `columns`.
series_groups <- function(columns, places, rows) {
  if (length(columns) == 0) {
    return(NULL)
  }
  labels <- Map(function(column, place) {
    distinct <- unique(column)
    text <- filled_text(if (is.numeric(column)) replace(sprintf("%.15g", distinct), is.na(distinct), NA) else distinct)
    text <- text[match(column, distinct)]
    for (row in utils::head(rows[is.na(text)], 1)) {
      refuse("data", sprintf("%s names no series in row %d.", place, row), "Fill it in, or drop the row.")
    }
    text
  }, columns, places)
  number <- group_numbers(labels)
  list(number = number, keys = lapply(which(!duplicated(number)), function(row) vapply(labels, `[`, "", row)))
}
