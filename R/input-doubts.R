# Reasons to doubt that a series means what it was taken for. Each has its code in `caution_table`.

# The `record` with the doubts that its values and times raise. `use` is that of `clean_series()`.
screened_record <- function(record, use) {
  found <- call_core(rs_suspects, x = record$values)
  # Only in a sample is a repeated largest value a limit, and censored claims state theirs.
  codes <- c(if (is.null(record$doubts$Total)) "Total", "Split", if (use == "sample") "Capped")
  rows <- if (any(lengths(found) > 0) && is.null(record$claims)) lapply(found[codes], function(at) record$rows[at])
  record <- with_doubts(record, c(rows, list(
    MissingCode = if (length(found$codes) > 0) {
      sprintf(paste(
        "Values that stand apart from all others look like codes for a missing one. State that with",
        "as_series(x, missing = %s) and `na.rm = TRUE`, or use `missing = FALSE` if they are real."
      ), deparse1(found$codes))
    },
    Prices = if (use %in% c("sample", "sequence") && looks_like_prices(record$values)) {
      "The series looks like prices, not losses: it wanders in small steps. Turn prices into losses with as_losses()."
    }
  )))
  record$screened <- TRUE
  if (!is.null(record$times %||% record$periods)) record <- screened_times(record, use)
  if (is.null(record$rebased) || is.null(record$claims$deductible)) record else evenly_reported(record)
}

# The same for its times. Unless the order is needed, the rows of one time lose theirs.
screened_times <- function(record, use) {
  found <- call_core(rs_screen_times, x = record$values, times = years_of(record), periods = is.null(record$times))
  repeated <- found$repeated || use == "sequence" && !is.null(found$order) && !is.null(record$times)
  time <- if (is.null(record$covers$column)) "The time" else column_list(record$covers$column)
  record <- with_doubts(record, list(
    RepeatedTimes = if (repeated) {
      paste(
        time, "has repeated values, as when downloads overlap or several series are pooled. Drop any copies, and name",
        "what tells series apart in as_series(x, series = ). For one sample of events, use `series = FALSE`."
      )
    },
    UnsureTime = if (use == "sequence" && is.unsorted(record$periods)) {
      paste(time, "does not rise along the rows. Put them in time order, or state it with as_series(x, time = FALSE).")
    },
    ChangedStep = if (!is.null(found$steps)) {
      sprintf(
        "%s has steady steps of two sizes, one %.3g times the other. Keep one stretch, or bring all to one step.",
        time, found$steps[2] / found$steps[1]
      )
    }
  ))
  if (use == "sequence" || is.null(found$order)) record else subset_record(record, found$order)
}

# A label that has more rows than this for each of its values names kinds of claim, and not claims.
most_payments <- 50

# The doubts that the labels of a table raise about its rows `own`, which are one series.
table_doubts <- function(roles, own) {
  repeated <- Filter(function(at) {
    numbers <- roles$columns[[at]][own]
    numbers <- numbers[!is.na(if (is_text(numbers)) filled_text(numbers) else numbers)]
    anyDuplicated(numbers) > 0 && length(numbers) < most_payments * length(unique(numbers))
  }, roles$claim_numbers)
  list(
    Total = if (length(roles$totals) > 0) intersect(roles$totals, roles$rows[own]),
    RepeatedClaims = if (length(repeated) > 0) {
      sprintf(paste(
        "%s has repeated values, but each row counts as a loss of its own. Add up the payments of each claim.",
        "If the rows are separate losses, use as_series(x, series = FALSE)."
      ), column_list(names(roles$columns)[repeated[1]]))
    }
  )
}

# The codes of the doubts that what is `stated` in as_series() answers.
settled_doubts <- function(stated) {
  c(
    if (isFALSE(stated$series)) c("RepeatedTimes", "RepeatedClaims"), if (isFALSE(stated$missing)) "MissingCode",
    if (!is.null(stated$time)) c("UnsureTime", "UnreadTime")
  )
}

# The `series` with a doubt where a name and the values disagree with large values being bad. The columns `losses`
# have had their sign changed already.
with_sign_doubts <- function(series, losses) {
  columns <- vapply(series, function(record) record$key$column %||% "", "")
  if (!any(nzchar(columns))) {
    return(series)
  }
  words <- name_words(columns)
  of_gains <- is_named(words, "gains")
  gains <- ifelse(of_gains, columns, names(series))
  for (at in which(is_named(name_words(gains), "gains") & !columns %in% losses)) {
    series[[at]] <- with_doubts(series[[at]], list(Gains = sprintf(paste(
      "`%s` is named as gains, but large values are taken as the bad ones. Use as_losses(x, from = \"gains\"), or a",
      "level below 0.5. If they are losses, or their sign was changed before, rename the column."
    ), gains[at])))
  }
  for (at in which(is_named(words, "amount") & !of_gains)) {
    signs <- tabulate(sign(series[[at]]$values) + 2, 3)
    series[[at]] <- with_doubts(series[[at]], list(Negative = if (signs[1] > negative_ratio * signs[3]) {
      sprintf(paste(
        "`%s` is nearly always negative, as payments are in a ledger, so its largest values are the smallest claims.",
        "Change the sign with as_losses(x, from = \"gains\")."
      ), columns[at])
    }))
  }
  series
}

# Amounts have the wrong sign if negative ones outnumber positive ones, which may be recoveries, by this ratio.
negative_ratio <- 4

# The rows of a `table` that one of its `columns` labels as a total, and whose `value` agrees.
labelled_totals <- function(columns, table, value) {
  words <- "^((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|totaal|totale)\\b|\\b(sub)?total:?$|^all$"
  labels <- c(columns, list(table$row_labels))
  found <- lapply(Filter(is_text, labels), function(column) {
    distinct <- unique(column)
    marked <- which(column %in% distinct[grepl(words, plain_text(distinct), ignore.case = TRUE)])
    # "Total" can also be a kind of claim, but then it is neither last nor a sum.
    since <- diff(c(0, cumsum(replace(value, is.na(value), 0))[marked])) - value[marked]
    summed <- abs(since - value[marked]) <= 0.01 * abs(value[marked]) | marked == length(value) & length(marked) <= 2
    if (isTRUE(mean(summed) >= 0.5)) marked
  })
  table$rows[sort(unique(unlist(found)))]
}

row_list <- function(rows) {
  paste(if (length(rows) == 1) "row" else "rows", enumerate(as.character(sort(rows)), most = 4L))
}

# These doubts always come as a warning of this class too.
doubt_warnings <- c(
  Total = "suspect", Split = "suspect", Prices = "prices", UnreadTime = "time", UnsureRate = "time",
  SplitNumbers = "wrapped"
)
# These concern the upper tail only.
upper_doubts <- c("Total", "Split", "Capped", "PastCap", "Gains", "Negative")

#' Warn of the doubts about the `series`, once each in a call, and give the series back
#' @param upper Whether the call concerns the upper tail.
#' @param codes The doubts to warn of. A result that has no place for cautions needs all, but a limit is no error.
#' @noRd
warn_of_doubts <- function(series, arg = "x", upper = TRUE, codes = setdiff(names(caution_table), "Capped")) {
  for (at in which(lengths(lapply(series, .subset2, "doubts")) > 0)) {
    doubts <- series[[at]]$doubts
    for (one in which(names(doubts) %in% codes & (upper | !names(doubts) %in% upper_doubts))) {
      code <- names(doubts)[one]
      if (!first_in_call(paste(code, doubts[[one]][1]))) next
      doubt <- if (is.character(doubts[[one]])) {
        paste("is in doubt.", doubts[[one]])
      } else {
        sprintf("is suspect in %s: %s", row_list(doubts[[one]]), caution_table[[code]][2])
      }
      alert(c(doubt_warnings[names(doubt_warnings) == code], "caution")[[1]], paste(place_of(series, at, arg), doubt))
    }
  }
  series
}

# A `caution` column with the `doubts` about its data added. `upper` says which rows concern the upper tail.
doubt_column <- function(doubts, column = "", upper = TRUE) {
  for (at in which(!duplicated(Map(c, names(doubts), doubts)))) {
    code <- names(doubts)[at]
    detail <- if (is.character(doubts[[at]])) doubts[[at]]
    # An estimate that goes past a cap says so itself, and does not describe the capped data.
    said <- has_caution(column, code) | code == "Capped" & has_caution(column, "PastCap")
    own <- (upper | !code %in% upper_doubts) & (!is.null(detail) | !said)
    column[own] <- add_caution(column[own], code, detail)
  }
  column
}

# A sentence on where the values behind the caution `code` stand in the data of the result `x`, or "".
suspect_rows <- function(x, code) {
  series <- do.call(c, lapply(attr(x, "sources"), function(source) stored_series(source$series)))
  rows <- Filter(is.numeric, lapply(series[intersect(x$series, names(series))], function(one) one$doubts[[code]]))
  places <- paste0(vapply(rows, row_list, ""), if (varies(x$series)) sprintf(" for %s", names(rows)))
  if (length(rows) > 0) sprintf(" See %s.", paste(utils::head(places, 4), collapse = "; ")) else ""
}
