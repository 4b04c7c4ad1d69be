#' The reasons to doubt a result
#'
#' A caution says that an estimate is defined, but that something in the data speaks against it. Printing explains each
#' one, and `cautions()` gives them as codes, which a program can test.
#'
#' The `caution` column of a result has their texts, joined by semicolons. A caution about the meaning of the data
#' goes on to name the columns, and the call that settles it: see [as_series()]. A function that returns plain numbers
#' gives such a caution as a warning.
#'
#' @eval caution_section()
#' @param x A result, or a data frame made from one; or a fit, a backtest, a test or diagnostics.
#' @return A data frame with a row for each caution: the `row` of the result that has it, or `NA` for an object that
#'   has no rows; its `code`; and its `text`.
#' @examples
#' returns <- data.frame(returns = diff(log(as.vector(EuStockMarkets[, "DAX"]))))
#' cautions(extreme_quantile(returns, level = c(0.001, 0.999)))
#' @export
cautions <- function(x) {
  if (missing(x)) refuse_argument("x", "a result or a fit")
  check_format(x)
  tabled <- is.data.frame(x) && is.character(x[["caution"]])
  entries <- strsplit(if (tabled) replace(x$caution, is.na(x$caution), "") else own_cautions(x), "; ", fixed = TRUE)
  text <- as.character(if (tabled) unlist(entries) else unique(unlist(entries)))
  row <- if (tabled) rep(seq_along(entries), lengths(entries)) else rep(NA_integer_, length(text))
  data.frame(row, code = caution_code(text), text)
}

# The help page lists the codes from their table.
caution_section <- function() {
  meanings <- vapply(caution_table, `[`, "", 2)
  c("@section Codes:", sprintf("* `%s`, \"%s\": %s", names(caution_table), caution_texts, meanings))
}

# The cautions of an object that is no table, in the form of a `caution` column.
own_cautions <- function(x) {
  as.character(switch(class(x)[1],
    expectail_tail = fit_quantiles(x)$caution,
    expectail_regression = ,
    expectail_arma_garch = c(doubt_column(x[["doubts"]]), caution_texts[model_cautions(x)]),
    expectail_expectile_fit = c(doubt_column(x[["doubts"]]), caution_texts[names(Filter(any, level_cautions(x)))]),
    expectail_backtest = c(x[["caution"]], caution_texts[names(method_caution_notes(x))]),
    expectail_diagnostics = x$index$caution,
    expectail_k = x$path$caution[match(x$k, x$path$k)],
    expectail_comparison = attr(x, "caution"),
    expectail_scedasis = ,
    htest = x[["caution"]],
    refuse_argument("x", "a result or a fit", x)
  ))
}

# The `caution` column for the core's sets of cautions, which come as bits.
caution_column <- function(bits) {
  if (max(bits) == 0L) {
    return(character(length(bits)))
  }
  texts <- caution_texts[core_codes()$caution]
  distinct <- unique(bits)
  masks <- bitwShiftL(1L, seq_along(texts) - 1L)
  joined <- vapply(distinct, function(it) paste(texts[bitwAnd(it, masks) > 0], collapse = "; "), "")
  joined[match(bits, distinct)]
}

# Whether each entry of a `caution` column has the caution `code`.
has_caution <- function(column, code) {
  grepl(paste0("; ", caution_texts[[code]]), paste0("; ", column, recycle0 = TRUE), fixed = TRUE)
}

# A `detail` follows the text of its caution, and must not hold what parts one caution from the next.
add_caution <- function(column, code, detail = NULL) {
  text <- paste(c(caution_texts[[code]], gsub("; ", ", ", detail, fixed = TRUE)), collapse = ": ")
  paste0(column, ifelse(nzchar(column), "; ", ""), text, recycle0 = TRUE)
}

# The cautions that speak against an estimator, and not merely for care.
disqualifying_cautions <- c("IndexAtBound", "NotHeavy", "NoJointExtremes")

# Warns of those in a `caution` column, for a result that has no such column of its own.
warn_of_cautions <- function(column) {
  for (code in if (any(nzchar(column))) disqualifying_cautions) {
    if (any(has_caution(column, code)) && first_in_call(code)) {
      alert("caution", paste("Caution:", caution_table[[code]][2]))
    }
  }
}

# The `test` of these `series`, with the doubts about them as a warning and in its title.
with_test_doubts <- function(series, test, upper = TRUE) {
  caution <- doubt_column(all_doubts(warn_of_doubts(series, upper = upper)), upper = upper)
  if (nzchar(caution)) {
    test[c("caution", "method")] <- list(caution, sprintf("%s (caution: %s)", test$method, caution_list(caution)))
  }
  test
}

# The distinct cautions in a `caution` column.
raised_cautions <- function(column) {
  as.character(unique(unlist(strsplit(unique(as.character(column[!is.na(column)])), "; ", fixed = TRUE))))
}

# The text of a raised caution, without its detail.
caution_name <- function(raised) {
  sub(": .*", "", raised)
}

# The cautions in a `column` as a short list in words, or "".
caution_list <- function(column) {
  enumerate(unique(caution_name(raised_cautions(column))))
}

# NA for a caution that a user wrote.
caution_code <- function(raised) {
  names(caution_texts)[match(caution_name(raised), caution_texts)]
}

# Among many series, a caution can have a different detail for each. No more than this many are printed.
most_details <- 4

#' The printed notes on the cautions in a `column`
#' @param where A function that says in words which rows of the column have a caution.
#' @param more A function that gives a further sentence for a code.
#' @noRd
caution_notes <- function(column, where = function(rows) "", more = function(code) "") {
  raised <- raised_cautions(column)
  count <- stats::ave(seq_along(raised), caution_name(raised), FUN = seq_along)
  notes <- vapply(raised[count <= most_details], function(one) {
    code <- caution_code(one)
    own <- if (is.na(code)) one else substring(one, nchar(caution_name(one)) + 3)
    advice <- if (one %in% caution_texts) paste0(caution_table[[code]][2], more(code)) else own
    sprintf("Caution%s: %s", where(grepl(one, column, fixed = TRUE)), advice)
  }, "", USE.NAMES = FALSE)
  c(notes, if (any(count > most_details)) "Caution: other series have similar cautions, which cautions() lists.")
}
