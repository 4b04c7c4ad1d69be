# Tables that a reader of text files has mangled. Each is refused with the way to read the file.

is_text <- function(column) {
  is.character(column) || is.factor(column)
}

# Text without outer spaces. Bytes of another encoding, which stop R's string functions, become <e9>.
plain_text <- function(text) {
  text <- as.character(text)
  distinct <- unique(text)
  plain <- distinct
  foreign <- !validEnc(plain)
  plain[foreign] <- iconv(plain[foreign], "latin1", "ASCII", sub = "byte")
  trimws(plain, whitespace = "[\\h\\v]")[match(text, distinct)]
}

# The same, with NA for an empty cell.
filled_text <- function(text) {
  text <- plain_text(text)
  replace(text, !nzchar(text), NA)
}

# The rows of a table of several columns in which every cell is empty.
blank_rows <- function(columns, n) {
  blank <- if (length(columns) > 1) seq_len(n)
  for (column in columns[order(!vapply(columns, is.numeric, TRUE))]) {
    cells <- if (length(blank) == n) column else column[blank]
    blank <- blank[if (length(column) == n) is.na(if (is_text(cells)) filled_text(cells) else cells)]
    if (length(blank) == 0) break
  }
  as.integer(blank)
}

missing_marks <- c("null", "n/a", "#n/a", "nan", "none", "-", ".")
currency_marks <- paste0(
  "(?:[A-Z]{0,3}[$]|[^\\x00-\\x7f]|(?:<[0-9a-f]{2}>)+|[Kk]r[.]?|Fr[.]?|Rs[.]?|R|z\u0142|K\u010d|Ft|",
  "(?i:euros?|dollars?|EUR|USD|GBP|GBX|CHF|JPY|CNY|RMB|AUD|NZD|CAD|HKD|SGD|SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|RUB|",
  "UAH|TRY|ILS|INR|IDR|KRW|TWD|THB|MYR|PHP|VND|BRL|MXN|ARS|CLP|COP|ZAR|NGN|KES|EGP|AED|SAR|DEM|FRF|BEF|BTC))"
)

# Whether each text is an amount, as people write them: 1,234.50, (12), 3.5%, EUR 100 or 1.2M. "18-25" is not.
is_amount <- function(text) {
  number <- "(?:[0-9]+(?:[.,' \u00a0\u202f\u2019][0-9]{2,3})*(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?"
  sign <- "[-+(\u2212]?"
  pattern <- paste0(
    "^", sign, "(?:", currency_marks, "\\h*)?", sign, number, "(?:\\h*(?:%|[kKMB]|", currency_marks, "))?[-)]?$"
  )
  grepl(pattern, enc2utf8(text), perl = TRUE)
}

# Whether a column is numbers that something turned into text. Codes with leading zeros are labels.
holds_amounts <- function(column) {
  if (!is_text(column) || length(column) == 0) {
    return(FALSE)
  }
  text <- filled_text(utils::head(unique(column[seq(1, length(column), length.out = min(length(column), 5000))]), 200))
  text <- text[!is.na(text) & !tolower(text) %in% missing_marks]
  length(text) > 0 && mean(is_amount(text)) >= 0.5 && !any(grepl("^0[0-9]+$", text))
}

# A title above the header makes the header the first rows of every column.
check_title <- function(columns, arg) {
  for (column in if (!any(vapply(columns, is.numeric, TRUE))) Filter(is_text, columns)) {
    top <- filled_text(utils::head(column, 30))
    numbers <- !is.na(top) & is_amount(top)
    header <- which(!numbers & !is.na(top) & !tolower(top) %in% missing_marks)
    last <- max(header, 0)
    named <- last > 0 && grepl("^[A-Za-z]", top[last]) && !grepl("[0-9][.,][0-9]", top[last])
    if (named && last < match(TRUE, numbers, 0) && sum(numbers) > last) {
      refuse(
        "data", sprintf("`%s` has a header among its data: row %d is %s.", arg, last, quoted(top[last])),
        paste(
          sprintf("If a title stands above it, read the file with `skip = %d`, plus any empty lines.", last),
          sprintf("For a header of several lines, drop rows 1 to %d and use type.convert().", match(TRUE, numbers) - 1)
        )
      )
    }
  }
}

# read.csv() splits "2024-01-31;101,25" at the comma, and leaves the cents as a numeric column.
check_separator <- function(first_cells, arg) {
  unsplit <- grep("[;\t][^A-Za-z]*[0-9]$", first_cells, value = TRUE, useBytes = TRUE)
  if (length(unsplit) > 0) {
    refuse(
      "data", sprintf("`%s` was not split into its columns: row 1 starts with %s.", arg, describe(unsplit[1])),
      "Read the file with read.csv2() if it has semicolons, or read.delim2() if it has tabs."
    )
  }
}

# A comma within numbers gives each row one field more than the header has. read.csv() then takes the first field as
# the row's name, and leaves the digits after the comma as the last column.
check_split_numbers <- function(columns, row_labels, arg) {
  digits <- columns[[length(columns)]]
  if (is.null(row_labels) || !is.numeric(digits) || !isTRUE(all(digits >= 0 & is_whole(digits), na.rm = TRUE))) {
    return(invisible())
  }
  whole <- if (length(columns) > 1) columns[[length(columns) - 1]] else suppressWarnings(as.numeric(row_labels))
  shifted <- if (length(columns) > 1) {
    is_named(name_words(names(columns)[1]), "date", "identifier")
  } else {
    !anyNA(whole) && any(whole < 1 | whole > 2 * length(whole)) && !all(abs(diff(whole)) == 1)
  }
  # Such digits are spread evenly up to a power of ten.
  spread <- mean(digits, na.rm = TRUE) / 10^ceiling(log10(max(digits, 1, na.rm = TRUE) + 1))
  if (shifted && is.numeric(whole) && isTRUE(abs(spread - 0.5) < 0.1 + 0.6 / sqrt(length(digits)))) {
    refuse(
      "data", sprintf("`%s` has numbers that were split at a comma: row 1 is %s,%s.", arg, whole[1], digits[1]),
      "For decimal commas, read the file with read.csv2(). If the row names are right, drop them with rownames<-."
    )
  }
}

# If the first such comma comes after row 5, read.csv() puts the digits after it in a row of their own.
wrapped_doubt <- function(columns) {
  first <- utils::head(columns[[1]], 2000)
  wrapped <- if (length(columns) > 1) {
    if (is_text(first)) which(grepl("^[0-9]+$", first) & is.na(utils::head(columns[[length(columns)]], 2000)))
  } else if (is.numeric(first) && length(first) >= 30 && isTRUE(all(first >= 0 & is_whole(first)))) {
    wrapped_digits(first)
  }
  if (length(wrapped) >= 5 && (length(columns) == 1 || isTRUE(mean(grepl("^[0-9]+$", first[-wrapped])) < 0.1))) {
    sprintf(paste(
      "The table looks split at commas within numbers: row %d may be the end of the row before.",
      "Read the file with read.csv2() for decimal commas, or remove its thousands separators."
    ), wrapped[1])
  }
}

# The positions of whole numbers that seem to be cents, or the last three digits of thousands.
wrapped_digits <- function(numbers) {
  cents <- which(numbers < 100)
  if (length(cents) > length(numbers) / 4 && all(diff(cents) > 1) && stats::median(numbers[-cents]) > 300) {
    return(cents)
  }
  ends <- which(utils::head(numbers, -1) %in% 1:9) + 1
  leading <- length(ends) > 2 * sum(numbers %in% 10:99)
  if (leading && max(numbers) < 1000 && isTRUE(abs(mean(numbers[ends]) - 500) < 150)) ends
}

# A column of numbers that was read as text must not be passed over as labels.
refuse_text_amounts <- function(column, place, rows) {
  text <- filled_text(column)
  at <- which(!is.na(text) & is.na(suppressWarnings(as.numeric(text))))[1]
  if (is.na(at)) {
    refuse(
      "data", sprintf("%s holds numbers as text.", place),
      "Convert it with as.numeric(as.character(.)), or drop it if it is a label."
    )
  }
  remedy <- if (grepl("^[-0-9.]*[0-9],[0-9.,]+$", text[at])) {
    "For decimal commas, read the file with read.csv2() or `dec = \",\"`; remove thousands separators with gsub()."
  } else if (is_amount(text[at])) {
    paste(
      "Remove what is not part of the number, such as a currency, then convert the column with as.numeric().",
      "Keep what a mark means: K stands for thousands, M for millions, and brackets for a minus sign."
    )
  } else if (grepl("^(t|tr|trace|<.*[0-9])$", text[at], ignore.case = TRUE)) {
    "If that marks a trace, too small to measure, replace it with 0 and use as.numeric(). It is not a missing value."
  } else if (at > length(text) - 3 && !tolower(text[at]) %in% missing_marks) {
    "If that is a note below the table, leave it out with `nrows = `."
  } else {
    sprintf("If that marks a missing value, read the file with `na.strings = \"%s\"`.", text[at])
  }
  refuse("data", sprintf("%s is text, because row %d is %s.", place, rows[at], quoted(text[at])), remedy)
}
