#' Decide the role of each column of a data frame: time, series label, value or other
#'
#' What the user states comes first, then a column's class, then its name, and last its values.
#' @param prices Whether the values are prices.
#' @return The `plain_table()`, with the positions of the `value` columns and of any `claim_numbers`, the `time` of
#'   `record_time()`, the `groups` of `series_groups()`, the rows that are `totals`, the `doubts` about all series,
#'   and a `note` of what was chosen if that is not obvious.
#' @noRd
column_roles <- function(x, arg, prices) {
  table <- plain_table(x, arg)
  columns <- table$columns
  chosen <- lapply(stated_roles(x, names(columns)), function(role) match(setdiff(role, FALSE), names(columns)))
  numeric <- vapply(columns, is.numeric, TRUE)
  free <- !seq_along(columns) %in% unlist(chosen)
  # The only numbers of a table are its values, whatever they look like.
  only_numbers <- is.null(chosen$value) && sum(numeric & free) == 1 && !any(vapply(columns, holds_amounts, TRUE))
  time <- if (is.null(chosen$time)) {
    find_time(table, free & !(numeric & only_numbers), arg, prices)
  } else {
    stated_time(table, chosen$time)
  }
  doubts <- c(table$doubts, if (is.null(chosen$time)) time_doubts(table, time, which(free)))
  free[time$spent] <- FALSE
  value <- chosen$value %||% find_values(table, which(free), prices)
  check_values(table, value, arg)
  labels <- setdiff(which(free), value)
  series <- chosen$series %||% find_series(table, labels, value, time, arg, prices)
  pooled <- if (length(series) == 0 && is.null(chosen$series)) repeated_labels(table, labels)
  groups <- series_groups(columns[series], table$places[series], table$rows)
  # A bare `id` is a claim number only beside claims.
  numbers <- is_named(table$words, "claim_number") | table$words == "id" & any(is_named(table$words[value], "claims"))
  table[c("value", "groups", "doubts", "claim_numbers", "totals", "time")] <- list(
    value, groups, c(doubts, list(PooledSites = pooled_doubt(table, pooled, value, time))),
    if (!prices) intersect(which(numbers), setdiff(labels, series)),
    if (!prices) labelled_totals(columns[setdiff(seq_along(columns), time$columns)], table, columns[[value[1]]]),
    record_time(with_time_name(time, table, is.null(chosen$time)), groups$number, prices)
  )
  c(table, list(note = describe_roles(table, chosen, if (!is.null(table$time)) time, series, pooled, arg)))
}

# The `time` with the `name` of its column, which parts of a date lack. If it was `found` and not stated, a guess from
# values, or the year of something unknown, may order the rows but leaves a `doubt` about their rate.
with_time_name <- function(time, table, found) {
  words <- table$words[time$columns[1]]
  name <- if (length(time$columns) == 1 || isTRUE(is_named(words, "date"))) names(table$columns)[time$columns[1]]
  yearly <- is.numeric(time$times) && anyDuplicated(time$times) && !is_named(words, "own_time", "other_time")
  c(time, list(name = name, doubt = if (found && (yearly || !is.null(time$guess))) {
    reading <- if (yearly) "the year of each loss" else time$how
    sprintf("`%1$s` is taken as %2$s, which as_series(x, time = \"%1$s\") confirms.", name, reading)
  }))
}

# The `plain_columns()` of a data frame that a reader of text files has not mangled, without its blank rows.
plain_table <- function(x, arg) {
  if (any(vapply(x, inherits, TRUE, "Surv"))) refuse_surv("A table")
  table <- plain_columns(x, arg)
  columns <- table$columns
  for (at in which(vapply(x, function(column) is.numeric(column) && NCOL(column) > 1, TRUE))) {
    refuse("data", sprintf("%s is a matrix.", table$places[at]), "Give each series a column of its own.")
  }
  check_length(nrow(x), 1, sprintf("`%s`", arg))
  if (length(columns) > 0) {
    check_separator(c(table$row_labels[1], if (is_text(columns[[1]])) plain_text(columns[[1]][1])), arg)
    check_title(columns, arg)
    check_split_numbers(columns, table$row_labels, arg)
    table$doubts <- list(SplitNumbers = wrapped_doubt(columns))
  }
  # write.csv() stores the row names, even those of blank rows.
  stored <- names(columns) %in% c("X", "...1") & seq_along(columns) == 1 & length(columns) > 1
  stored[stored] <- vapply(columns[stored], is_row_numbers, TRUE, "x")
  blank <- if (is.null(table$row_labels)) blank_rows(columns[!stored], nrow(x))
  table$columns[stored] <- list(rep(NA, nrow(x)))
  if (length(blank) > 0) {
    table[c("rows", "columns")] <- list(table$rows[-blank], lapply(table$columns, `[`, -blank))
    check_length(length(table$rows), 1, sprintf("`%s`", arg))
  }
  table
}

# The `columns` of a data frame as vectors, and for each its `words`, its place for messages, and whether its class
# makes it one of the `durations`. Those become numbers. A column of lists or of tables has no role.
plain_columns <- function(x, arg) {
  names <- plain_text(names(x) %||% character(length(x)))
  names[is.na(names)] <- ""
  words <- name_words(names)
  # A class of clock times also serves for durations, which their name or the lack of other numbers shows.
  clocks <- vapply(x, is_clock_class, TRUE)
  measured <- is_named(words, "measured") | names %in% attr(x, "expectail_roles")$value
  durations <- ifelse(clocks, measured | !any(vapply(x, is.numeric, TRUE)), vapply(x, is_duration, TRUE))
  columns <- Map(function(column, duration) {
    if (inherits(column, "POSIXlt")) {
      as.POSIXct(column)
    } else if (is.list(column) || NCOL(column) > 1) {
      rep(NA, nrow(x))
    } else if (duration || is.numeric(column) && !is.null(attributes(column)) && !is_clock_class(column)) {
      as_numbers(column)
    } else {
      column
    }
  }, as.list(x), durations)
  # Row names that are whole numbers are labels only if they are too large to count rows.
  labels <- if (.row_names_info(x) > 0) attr(x, "row.names")
  list(
    columns = `names<-`(columns, names), words = words, places = sprintf("Column `%s` of `%s`", names, arg),
    durations = durations, rows = seq_len(nrow(x)),
    row_labels = if (is.character(labels) || isTRUE(labels[1] > 1.5e7)) as.character(labels)
  )
}

# Whether a column numbers the rows: in any order and without a gap, or with gaps under the name of a row number.
is_row_numbers <- function(column, words) {
  is.numeric(column) && length(column) > 1 && isTRUE(is_whole(column[1]) && all(is_whole(column))) &&
    (diff(range(as.double(column))) == length(column) - 1 ||
       is_named(words, "row_number") && length(column) >= 20 && has_regular_steps(sort(column))) &&
    !anyDuplicated(column)
}

# The roles that as_series() or dplyr's groups gave to columns that are still there.
stated_roles <- function(x, names) {
  stated <- as.list(attr(x, "expectail_roles"))[c("time", "series", "value")]
  stated <- Filter(function(role) length(role) > 0 && all(setdiff(role, FALSE) %in% names), stated)
  if (inherits(x, "grouped_df") && !isFALSE(stated$series)) {
    stated$series <- plain_text(setdiff(names(attr(x, "groups")), ".rows"))
    stated[c("time", "value")] <- lapply(stated[c("time", "value")], function(role) {
      if (!any(role %in% stated$series)) role
    })
  }
  Filter(Negate(is.null), stated)
}

# The columns of amounts among the `free` ones, without labels, and only one price of each quote.
find_values <- function(table, free, prices) {
  columns <- table$columns
  amounts <- free[vapply(columns[free], function(column) is.numeric(column) || holds_amounts(column), TRUE)]
  kept <- setdiff(amounts[!is_label(table, amounts)], site_descriptions(table))
  amounts <- if (length(kept) > 0) kept else amounts
  quotes <- quote_columns(columns[amounts])
  others <- amounts[setdiff(seq_along(amounts), quotes$all)]
  if (!quotes$unnamed) {
    return(sort(c(amounts[quotes$prices], others)))
  }
  # Beside the quotes, a column of losses is what an estimator needs.
  signed <- vapply(columns[others], function(it) is.numeric(it) && any(it < 0, na.rm = TRUE), TRUE)
  losses <- others[signed | is_named(table$words[others], "losses")]
  if (prices || length(losses) == 0) amounts[quotes$prices] else losses
}

# Whether the numbers at these `positions` name something: policies, sites, months, rows, or a factor's few levels.
is_label <- function(table, positions) {
  words <- table$words[positions]
  named <- is_named(words, "identifier", "site")
  measured <- is_named(words, "measured")
  !table$durations[positions] & vapply(seq_along(positions), function(at) {
    column <- table$columns[[positions[at]]]
    part <- words[at] %in% names(calendar_limits) && !is.null(calendar_part(column, words[at]))
    if (is_text(column)) {
      levels <- is.factor(column) && nlevels(column) <= length(column) / 10 && !anyNA(strtoi(levels(column), 10))
      return(named[at] || part || levels)
    }
    counter <- words[at] == "index" && has_regular_steps(column[!is.na(column)])
    (named[at] || counter) && all(is_whole(column), na.rm = TRUE) || part ||
      !measured[at] && is_row_numbers(column, words[at])
  }, TRUE)
}

# The columns that describe a site: a latitude with a longitude, and any such number that changes only with the site.
site_descriptions <- function(table) {
  kinds <- lapply(c("latitude", "longitude", "elevation", "site"), function(kind) which(is_named(table$words, kind)))
  pair <- if (all(lengths(kinds[1:2]) > 0)) unlist(kinds[1:2])
  counts <- function(positions) lengths(lapply(table$columns[positions], unique))
  named <- unlist(kinds[1:3])
  c(pair, named[counts(named) <= max(1, counts(c(pair, kinds[[4]])))])
}

check_values <- function(table, value, arg) {
  if (length(value) == 0) {
    refuse(
      "data", sprintf("`%s` has no numeric column.", arg),
      "Each numeric column is a series. For a file with semicolons, use read.csv2()."
    )
  }
  for (at in value[!vapply(table$columns[value], is.numeric, TRUE)]) {
    if (is_text(table$columns[[at]])) refuse_text_amounts(table$columns[[at]], table$places[at], table$rows)
    refuse("data", sprintf("%s is not numeric.", table$places[at]), "Name a column of numbers as `value`.")
  }
}

# One line on what was chosen, or NULL if it is obvious or the user's own choice.
describe_roles <- function(table, chosen, time, series, pooled, arg) {
  named <- function(positions) column_list(names(table$columns)[positions])
  unused <- setdiff(which(vapply(table$columns, is.numeric, TRUE)), c(time$columns, series, table$value))
  guessed <- c(
    is.null(chosen$value) && length(unused) > 0, is.null(chosen$series) && length(c(series, pooled)) > 0,
    is.null(chosen$time) && (!is.null(time$how) || length(time$spent) > 1)
  )
  parts <- c(
    paste("values", named(table$value)), if (length(unused) > 0) paste("not", named(unused)),
    if (length(series) > 0) sprintf("%d series by %s", length(table$groups$keys), named(series)),
    if (length(pooled) > 0) paste("pooled over", named(pooled)),
    if (length(time$columns) > 0) paste(c("time", named(time$columns), sprintf("(%s)", time$how)), collapse = " ")
  )
  if (any(guessed)) sprintf("Reading `%s`: %s. See ?as_series.", arg, paste(parts, collapse = "; "))
}
