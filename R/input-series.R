#' Read any supported input as a set of series
#'
#' @param x A numeric vector, array, matrix, `ts`, `zoo`, `xts` or data frame.
#' @param arg The argument's name, for messages.
#' @return A list: `values`, a named list of double vectors in time order; `time`, their dates or
#'   `NULL`; and `order`, the input's rows in that order, or `NULL` if they already were.
#' @noRd
read_series <- function(x, arg = "x") {
  if (missing(x)) {
    refuse("data", sprintf("`%s` is missing.", arg), "Give a numeric vector of losses.")
  }
  if (is.numeric(x) && is.null(attributes(x))) {
    return(list(values = structure(list(as.double(x)), names = arg)))
  }
  series <- if (is.data.frame(x)) read_frame(x, arg) else read_array(x, arg)
  labels <- names(series$values) %||% character(length(series$values))
  unnamed <- is.na(labels) | !nzchar(labels)
  labels[unnamed] <- if (length(labels) == 1) arg else paste0(arg, which(unnamed))
  names(series$values) <- make.unique(labels)
  if (!is.null(series$time)) {
    check_dates_present(series$time, arg)
    if (is.unsorted(series$time)) {
      series$order <- order(series$time)
      series$time <- series$time[series$order]
      series$values <- lapply(series$values, `[`, series$order)
    }
  }
  series
}

read_array <- function(x, arg) {
  time <- NULL
  if (inherits(x, "zoo")) {
    # The index of an xts object is only readable once its own methods are loaded.
    requireNamespace(if (inherits(x, "xts")) "xts" else "zoo", quietly = TRUE)
    time <- stats::time(x)
    x <- zoo::coredata(x)
  }
  if (!is.numeric(x) || length(dim(x)) > 2) {
    remedy <- if (is.factor(x) || is.character(x)) {
      "If its labels are numbers, convert them with as.numeric(as.character(.))."
    } else {
      "Give a vector, matrix, time series or data frame of numbers."
    }
    expected <- if (is.numeric(x)) "numeric with at most two dimensions" else "numeric"
    refuse_argument(arg, expected, x, "data", remedy)
  }
  if (!is.matrix(x)) {
    return(list(values = list(as.double(x)), time = time %||% dates_in_names(names(x), arg)))
  }
  if (ncol(x) == 0) {
    refuse("data", sprintf("`%s` has no columns.", arg), "Give at least one series.")
  }
  bare <- if (stats::is.ts(x)) unclass(x) else x
  values <- lapply(seq_len(ncol(x)), function(column) as.double(bare[, column]))
  list(
    values = structure(values, names = colnames(x)),
    time = time %||% dates_in_names(rownames(x), arg)
  )
}

# Numeric columns are series, the first date column is the time, and labels are passed over.
read_frame <- function(x, arg) {
  row_labels <- if (is.character(attr(x, "row.names"))) attr(x, "row.names")
  columns <- lapply(as.list(x), function(column) if (is_text(column)) plain_text(column) else column)
  names(columns) <- plain_text(names(columns) %||% character(length(columns)))
  check_separator(c(row_labels[1], if (length(columns) > 0 && is_text(columns[[1]])) columns[[1]][1]), arg)
  if (length(columns) > 1 && is_row_numbers(columns[[1]], names(columns)[1])) {
    columns <- columns[-1]
  }
  places <- sprintf("Column `%s` of `%s`", names(columns), arg)
  dates <- Map(read_dates, columns, places, names(columns))
  dated <- !vapply(dates, is.null, TRUE)
  numeric <- vapply(columns, is.numeric, TRUE) & !dated
  for (column in which(numeric & lengths(columns) != nrow(x))) {
    refuse("data", sprintf("%s is a matrix.", places[column]), "Give each series a column of its own.")
  }
  for (column in which(!numeric & !dated)) {
    check_not_numbers_as_text(columns[[column]], places[column])
  }
  if (!any(numeric)) {
    refuse(
      "data", sprintf("`%s` has no numeric column.", arg),
      "Each numeric column is a series. For a file with semicolons, use read.csv2()."
    )
  }
  time_column <- which(dated)[1]
  list(
    values = lapply(columns[numeric], as.double),
    time = if (any(dated)) dates[[time_column]] else dates_in_names(row_labels, arg),
    time_name = if (any(dated)) names(columns)[time_column]
  )
}

is_text <- function(column) {
  is.character(column) || is.factor(column)
}

# Text without outer spaces. Bytes of another encoding, which stop R's string functions, become <e9>.
plain_text <- function(text) {
  text <- as.character(text)
  foreign <- !validEnc(text)
  text[foreign] <- iconv(text[foreign], "UTF-8", "UTF-8", sub = "byte")
  trimws(text, whitespace = "[\\h\\v]")
}

# read.csv() splits "2024-01-31;101,25" at the comma, and leaves the cents as a numeric column.
check_separator <- function(first_cells, arg) {
  unsplit <- grep("[;\t][^[:alpha:]]*[0-9]$", first_cells, value = TRUE, useBytes = TRUE)
  if (length(unsplit) > 0) {
    refuse(
      "data", sprintf("`%s` was not split into its columns: row 1 starts with %s.", arg, describe(unsplit[1])),
      "Read the file with read.csv2() if it has semicolons, or read.delim2() if it has tabs."
    )
  }
}

# The row names that write.csv() stores, under the names that the usual readers give them.
is_row_numbers <- function(column, name) {
  name %in% c("X", "...1") && is.numeric(column) && length(column) > 1 && isTRUE(all(abs(diff(column)) == 1)) &&
    !anyDuplicated(column)
}

# A column of numbers that one stray entry turned into text must not be passed over as labels.
check_not_numbers_as_text <- function(text, place) {
  if (!is.character(text)) {
    return(invisible())
  }
  given <- !is.na(text) & nzchar(text)
  given_numbers <- given & !tolower(text) %in% c("null", "n/a", "#n/a", "nan", "none", "-", ".")
  number_like <- grepl("^[^[:alpha:]:]*[0-9]([^[:alpha:]:]|[eE][-+0-9])*$", text[given_numbers])
  if (!any(given_numbers) || mean(number_like) < 0.5) {
    return(invisible())
  }
  row <- which(given & is.na(suppressWarnings(as.numeric(text))))[1]
  if (is.na(row)) {
    refuse(
      "data", sprintf("%s holds numbers as text.", place),
      "Convert it with as.numeric(as.character(.)), or drop it if it is a label."
    )
  }
  remedy <- if (grepl("[0-9],[0-9]", text[row])) {
    "For decimal commas, read the file with `dec = \",\"`; remove thousands separators with gsub()."
  } else if (grepl("[0-9]", text[row]) && !startsWith(text[row], "#")) {
    "Remove what is not part of the number, then convert the column with as.numeric()."
  } else {
    sprintf("If that marks a missing value, read the file with `na.strings = \"%s\"`.", text[row])
  }
  refuse("data", sprintf("%s is text, because row %d is %s.", place, row, quoted(text[row])), remedy)
}

#' The series of `x` as finite double vectors
#' @param least The fewest observations that a series may have.
#' @param varying Whether to refuse data in which every series is constant.
#' @param stationary Whether the caller takes the series as stationary, so that prices get a hint.
#' @noRd
clean_series <- function(x, na.rm = FALSE, least = 1L, varying = FALSE, arg = "x", stationary = varying) {
  check_flag(na.rm, "na.rm")
  input <- read_series(x, arg)
  values <- input$values
  constant <- TRUE
  # Series that lose different times to missing values no longer line up.
  if (na.rm && length(values) > 1 && varies(lapply(values, function(series) which(is.na(series))))) {
    attr(values, "shifted") <- TRUE
  }
  for (position in seq_along(values)) {
    facts <- call_core(rs_inspect, x = values[[position]])
    if (!isTRUE(facts$size < 1e300)) {
      values[[position]] <- drop_missing(values[[position]], na.rm, place_of(values, position, arg), input$order)
      facts <- call_core(rs_inspect, x = values[[position]])
    }
    check_length(length(values[[position]]), least, place_of(values, position, arg))
    constant <- constant && facts$constant
  }
  if (varying && constant) {
    refuse(
      "data", sprintf("`%s` is constant, so it has no tail to estimate.", arg),
      "Check that the right column was passed."
    )
  }
  if (stationary) {
    hint_at_prices(values, arg)
  }
  values
}

# The one series that a function takes.
single_series <- function(x, ..., arg = "x") {
  values <- clean_series(x, ..., arg = arg)
  check_single(values, arg)
  values[[1]]
}

check_single <- function(values, arg) {
  if (length(values) > 1) {
    refuse(
      "data", sprintf("`%s` must be one series, not %d.", arg, length(values)),
      sprintf("Pick one of %s.", enumerate(quoted(names(values)), "or"))
    )
  }
}

place_of <- function(values, position, arg) {
  if (length(values) == 1) {
    return(sprintf("`%s`", arg))
  }
  sprintf("Series %s of `%s`", quoted(names(values)[position]), arg)
}

check_length <- function(n, least, place) {
  if (n < least) {
    refuse(
      "data", sprintf("%s has too few observations: %d.", place, n),
      sprintf("At least %d %s needed.", least, if (least == 1) "is" else "are")
    )
  }
}

# The position in the user's input of the first value that is `found`, given `read_series()`'s `order`.
input_position <- function(found, order) {
  min((order %||% seq_along(found))[which(found)])
}

drop_missing <- function(values, na.rm, place, order = NULL) {
  if (any(is.infinite(values))) {
    refuse(
      "data",
      sprintf("%s has an infinite value at position %d.", place, input_position(is.infinite(values), order)),
      "Remove or correct it. A price of zero gives an infinite log-return."
    )
  }
  missing <- is.na(values)
  if (any(missing) && !na.rm) {
    refuse(
      "data",
      sprintf(
        "%s has missing values (NA): %s, the first at position %d.",
        place, with_commas(sum(missing)), input_position(missing, order)
      ),
      "Remove them, or set `na.rm = TRUE` where the function has it."
    )
  }
  if (sum(abs(values[!missing])) >= 1e300) {
    refuse("data", sprintf("%s has values too large to add up.", place), "Use larger units.")
  }
  values[!missing]
}
