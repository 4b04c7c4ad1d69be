# The layout of stored objects. A change to it needs a migration from every earlier version. In version 1,
# via_splice() has no `drift` or `predictive`, which the core reads as FALSE, and diagnostics have no `profile`. Before
# version 3, a regression has no `checks` or `covariance`, which are then computed, and no frame, weights, offset or
# time order. A single index has the paper's smoother, a backtest has no count of its cautions and no horizon, and a
# GARCH fit has no leverage and the normal likelihood. Before version 4, results and tail fits hold bare values in
# place of records, and no other object has `doubts`. Before version 5, via_splice() has no `prior`, which the core
# reads as the general one, and a regression has no `columns` or `calendar`, so it needs a stated `per_year`.
format_version <- 5L

# The `series` of a result or of a tail fit as records, whatever their format.
stored_series <- function(series) {
  if (!is.numeric(series[[1]])) {
    return(series)
  }
  Map(function(values, name) {
    years <- attr(series, "years")[[1]]
    missing <- attr(years, "missing")
    doubt <- sprintf("The frequency of the ts, %g, is taken as yearly.", attr(attr(series, "years"), "unsure"))
    new_record(
      as.vector(values),
      slots = if (isTRUE(attr(series, "shifted"))) NA else seq_along(values), periods = years[missing %in% FALSE],
      covers = list(unit = if (!is.null(years)) 1, missing = years[missing], doubt = doubt),
      claims = attr(values, "claims"), doubts = as.list(attr(series, "suspects")[[name]]), screened = TRUE
    )
  }, series, names(series))
}

# Refuses an object that a later version of the package stored, because its parts may mean something else.
check_format <- function(x) {
  version <- attr(x, "format_version", exact = TRUE)
  if (isTRUE(version > format_version)) {
    refuse(
      "format",
      sprintf("This <%s> has format %s, and this expectail reads up to %d.", class(x)[1], version, format_version),
      "Update expectail. Until then, unclass() shows the object's parts."
    )
  }
}
