#' Read any supported input, as a named list with a `new_record()` for each series
#'
#' Missing values stay, except those before a series starts or after it ends.
#' @param arg The argument's name, for messages.
#' @param prices Whether the values are prices.
#' @param censored Whether the caller can allow for censored claims, and for a [conditional_tail()].
#' @noRd
read_series <- function(x, arg = "x", prices = FALSE, censored = FALSE) {
  if (missing(x)) {
    refuse("data", sprintf("`%s` is missing.", arg), "Give a numeric vector of losses.")
  }
  series <- read_records(x, arg, prices)
  if (!censored && !is.null(claims_of(series))) refuse_surv("This function")
  if (!censored && !is.null(conditional_of(series))) {
    refuse(
      "data", sprintf("`%s` is a conditional tail, and this function needs a sample.", arg),
      "Ask a measure such as extreme_expectile(), or give the model's residuals()."
    )
  }
  series
}

read_records <- function(x, arg, prices) {
  UseMethod("read_records")
}

# Numbers and durations, or series that have been read already.
#' @export
read_records.default <- function(x, arg, prices) {
  if (is.numeric(x) && is.null(attributes(x))) {
    `names<-`(list(new_record(as.double(x))), arg)
  } else if (is.list(x) && length(x) > 0 && inherits(x[[1]], "expectail_record")) {
    x
  } else if (is.matrix(x)) {
    read_records.matrix(x, arg, prices)
  } else {
    read_array(x, arg, prices)
  }
}

# The columns of a matrix of another class may be the parts of one observation, as those of a Surv object are.
#' @export
read_records.matrix <- function(x, arg, prices) {
  if (is.object(x) && !inherits(x, c("matrix", "AsIs", "table", "timeSeries", "units", "difftime"))) {
    refuse(
      "data", sprintf("`%s` is a matrix of class <%s>, whose columns need not be series.", arg, class(x)[1]),
      "If they are, pass unclass(.). For censored claims, see ?censored_claims."
    )
  }
  read_array(x, arg, prices)
}

# The frequencies that can only be those of a year: quarters, months, weeks, and trading or calendar days.
yearly_frequencies <- c(4, 12, 52, 240:262, 360:366)

#' @export
read_records.ts <- function(x, arg, prices) {
  scale <- stats::tsp(x)
  # Years may start before the common era, but no record or projection runs on to the year 3000.
  doubt <- if ((scale[1] >= 0 && !is_year(scale[1]) || scale[2] > 3000) && !round(scale[3]) %in% yearly_frequencies) {
    sprintf("The ts runs from %g to %g, and its frequency of %g is taken as yearly.", scale[1], scale[2], scale[3])
  }
  time <- list(times = as.vector(stats::time(x)), covers = list(unit = 1, frequency = scale[3], doubt = doubt))
  read_array(unclass(x), arg, prices, time)
}

#' @export
read_records.zoo <- function(x, arg, prices) {
  # The index of an xts object is only readable once its own methods are loaded.
  requireNamespace(if (inherits(x, "xts")) "xts" else "zoo", quietly = TRUE)
  index <- stats::time(x)
  time <- if (is_text(index)) dates_in_names(as.character(index), arg) else new_time(index)
  read_array(zoo::coredata(x), arg, prices, record_time(time), attr(x, "expectail_roles"))
}

#' @export
read_records.data.frame <- function(x, arg, prices) {
  if (is.null(attr(x, "rebased"))) table_records(x, arg, prices) else rebased_records(x, arg)
}

table_records <- function(x, arg, prices) {
  roles <- column_roles(x, arg, prices)
  tell_roles(roles$note)
  arrange_records(roles, attr(x, "expectail_roles"), nrow(x), arg, prices)
}

#' @export
read_records.Surv <- function(x, arg, prices) {
  if (!isTRUE(attr(x, "type") %in% c("right", "counting"))) {
    refuse(
      "censored", sprintf("`%s` is a Surv object of type %s.", arg, describe(attr(x, "type"))),
      "Use Surv(amount, complete) or Surv(deductible, amount, complete)."
    )
  }
  parts <- rev(array_columns(unclass(x), arg))
  claims <- list(complete = as.integer(parts[[1]]), deductible = if (length(parts) == 3) parts[[3]])
  `names<-`(list(new_record(replace(parts[[2]], is.na(parts[[1]]), NA), claims = claims)), arg)
}

#' @export
read_records.expectail_tail <- function(x, arg, prices) {
  check_format(x)
  stored_series(x$series)
}

#' @export
read_records.expectail_model <- function(x, arg, prices) {
  check_format(x)
  refuse(
    "data", sprintf("`%s` is a fitted model, and must first be told which loss is meant.", arg),
    sprintf("Pass conditional_tail(%s) in its place.", if (is_regression(x)) "fit, newdata" else "fit")
  )
}

# A vector or a matrix, with the `time` of its class, or else that of its names.
read_array <- function(x, arg, prices, time = NULL, stated = attr(x, "expectail_roles")) {
  columns <- array_columns(x, arg)
  quotes <- if (length(columns) > 1 && !is.null(names(columns))) quote_columns(columns)
  value <- setdiff(seq_along(columns), setdiff(quotes$all, quotes$prices))
  if (length(value) < length(columns)) {
    value <- if (quotes$unnamed) quotes$prices else value
    tell_roles(sprintf("Reading `%s`: values %s of its quotes.", arg, column_list(names(columns)[value], 8L)))
  }
  time <- time %||% record_time(dates_in_names(if (is.matrix(x)) rownames(x) else names(x), arg))
  roles <- list(columns = columns, value = value, rows = seq_len(NROW(x)), time = time)
  arrange_records(roles, stated, NROW(x), arg, prices)
}

array_columns <- function(x, arg) {
  if (!(is.numeric(x) || is_duration(x)) || length(dim(x)) > 2) {
    remedy <- if (is_text(x)) {
      "If its labels are numbers, convert them with as.numeric(as.character(.))."
    } else {
      "Give a vector, matrix, time series or data frame of numbers."
    }
    refuse_argument(arg, if (is.numeric(x)) "numeric with at most two dimensions" else "numeric", x, "data", remedy)
  }
  if (!is.matrix(x)) {
    return(list(as_numbers(x)))
  }
  if (ncol(x) == 0) {
    refuse("data", sprintf("`%s` has no columns.", arg), "Give at least one series.")
  }
  `names<-`(lapply(seq_len(ncol(x)), function(column) as_numbers(x[, column])), colnames(x))
}

is_duration <- function(x) {
  inherits(x, c("difftime", "Duration", "Period"))
}

# A class can have missing values of its own, as the labelled columns of an SPSS file have.
as_numbers <- function(x) {
  if (is.object(x)) replace(as.double(x), as.vector(is.na(x)), NA) else as.double(x)
}

tell_roles <- function(note) {
  if (!is.null(note) && first_in_call(note)) {
    rlang::inform(note, class = c("expectail_message_columns", "expectail_message"))
  }
}

#' A record for each column of values and each group
#' @param roles As `column_roles()` gives them.
#' @param stated What as_series() and as_losses() have said about the input, which has `size` rows.
#' @noRd
arrange_records <- function(roles, stated, size, arg, prices) {
  time <- roles$time
  if (anyNA(time$times)) {
    refuse(
      "data", sprintf("`%s` has a missing date in row %d.", arg, roles$rows[is.na(time$times)][1]),
      "Fill it in, since the order of the observations needs it, or drop the row if it is a total or a note."
    )
  }
  order <- if (is.unsorted(time$times)) order(time$times) else seq_along(roles$rows)
  members <- if (is.null(roles$groups)) list(order) else unname(split(order, roles$groups$number[order]))
  whole <- length(members) == 1 && !is.unsorted(order)
  pick <- function(values, own) if (whole) values else values[own]
  # Losses from as_losses() add up only while none of a series' rows has been dropped from between the others.
  summable <- function(own, group) {
    made <- stated$differenced
    dates <- if (!is.null(made)) made$dates[match(list(group), made$groups)][[1]]
    if (length(dates) > 0 && isTRUE(all(diff(match(as.double(time$times[own]), dates)) == 1))) made$by
  }
  settled <- settled_doubts(stated)
  blanks <- Map(function(own, group) {
    record <- new_record(
      numeric(), list(group = group), pick(roles$rows, own), size, seq_along(own), pick(time$times, own),
      pick(time$periods, own), as.list(time$covers), settled = settled, summable = summable(own, group)
    )
    with_doubts(record, c(roles$doubts, stated$doubts, if (!is.null(roles$words)) table_doubts(roles, own)))
  }, members, roles$groups$keys %||% list(NULL))
  names <- names(roles$columns)[roles$value]
  # In one undated series, a missing value at an end is as much a gap as any other.
  ragged <- length(members) * length(roles$value) > 1 || !is.null(time$times)
  series <- unlist(recursive = FALSE, lapply(seq_along(roles$value), function(at) {
    column <- as.double(roles$columns[[roles$value[at]]])
    Map(function(record, own) {
      record$values <- pick(column, own)
      record$key[c("column", "position")] <- list(names[at], roles$value[at])
      given <- if (ragged && anyNA(record$values[c(1, length(own))])) which(!is.na(record$values))
      if (length(given) > 0) subset_record(record, given[1]:given[length(given)]) else record
    }, blanks, members)
  }))
  labels <- vapply(roles$groups$keys, paste, "", collapse = ".")
  if (length(labels) > 0 && length(names) > 1) labels <- outer(labels, names, paste, sep = ".")
  series <- named_series(series, if (length(labels) > 0) labels else names, arg)
  if (prices) series else with_sign_doubts(series, stated$losses)
}

# The `series` under these `labels`, made unique. One without a label is called after the argument.
named_series <- function(series, labels, arg) {
  labels <- labels %||% character(length(series))
  unnamed <- is.na(labels) | !nzchar(labels)
  labels[unnamed] <- if (length(labels) == 1) arg else paste0(arg, which(unnamed))
  `names<-`(series, make.unique(c(labels)))
}
