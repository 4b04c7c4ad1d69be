# Each check returns its argument in the type that the core expects, or raises a classed error.

is_number <- function(value) {
  !missing(value) && is.numeric(value) && length(value) == 1 && is.finite(value)
}

refuse_argument <- function(arg, expected, value, kind = "argument", remedy = NULL) {
  if (missing(value)) {
    refuse(kind, sprintf("`%s` is missing. It must be %s.", arg, expected), remedy)
  }
  refuse(kind, sprintf("`%s` must be %s, not %s.", arg, expected, describe(value)), remedy)
}

check_flag <- function(value, arg) {
  if (!is.logical(value) || length(value) != 1 || is.na(value)) {
    refuse_argument(arg, "TRUE or FALSE", value)
  }
  value
}

# One of `choices`. The whole set, as in a default, means its first member.
check_choice <- function(value, choices, arg) {
  if (identical(value, choices)) {
    return(choices[1])
  }
  if (!is.character(value) || length(value) != 1 || !value %in% choices) {
    refuse_argument(arg, enumerate(quoted(choices), "or", most = 30L), value)
  }
  value
}

check_count <- function(value, arg, least = 1, most = .Machine$integer.max) {
  if (!is_number(value) || value != round(value) || value < least || value > most) {
    expected <- sprintf("a whole number from %s to %s", with_commas(least), with_commas(most))
    refuse_argument(arg, expected, value)
  }
  as.integer(value)
}

# One finite number, strictly between `above` and `below`, and no less than `least`.
check_number <- function(value, arg, above = -Inf, below = Inf, least = -Inf) {
  if (!is_number(value) || any(value <= above, value >= below, value < least)) {
    bounds <- c(above = above, "at least" = least, below = below)
    bounds <- paste(names(bounds), bounds)[is.finite(bounds)]
    refuse_argument(arg, trimws(paste("a finite number", enumerate(bounds))), value)
  }
  as.double(value)
}

# Numbers above `above`, which must be finite unless `most` is not.
check_amounts <- function(values, arg, above = -Inf, most = 1e300) {
  expected <- paste0(if (is.finite(most)) "finite ", "numbers", if (above > -Inf) paste(" above", above))
  if (missing(values) || !is.numeric(values) || length(values) == 0) {
    refuse_argument(arg, expected, values)
  }
  for (bad in utils::head(values[is.na(values) | values <= above | abs(values) > most], 1)) {
    refuse_argument(arg, expected, bad)
  }
  as.double(values)
}

check_power <- function(p, arg = "p") {
  if (missing(p)) {
    refuse("argument", sprintf("`%s` is missing.", arg), "1 gives quantiles and 2 expectiles.")
  }
  if (!is_number(p) || p < 1) {
    refuse_argument(arg, "a number of at least 1", p, remedy = "1 gives quantiles, 2 expectiles.")
  }
  as.double(p)
}

check_level <- function(level, arg = "level") {
  if (missing(level)) {
    refuse("level", sprintf("`%s` is missing.", arg), "Give a probability, such as 0.999.")
  }
  if (!is.numeric(level) || length(level) == 0) {
    refuse_argument(arg, "a numeric vector of probabilities", level, "level")
  }
  if (length(level) > 1e6) {
    check_size(length(level), 32, "levels", "Use fewer at a time.")
  }
  if (anyNA(level) || min(level) <= 0 || max(level) >= 1) {
    bad <- level[is.na(level) | level <= 0 | level >= 1][1]
    remedy <- if (!is.na(bad) && bad > 1 && bad < 100) {
      sprintf("For %s%%, write %s.", format(bad, digits = 15), format(bad / 100, digits = 15))
    } else {
      "Give a probability, such as 0.999."
    }
    refuse_argument(arg, "strictly between 0 and 1", as.vector(bad), "level", remedy)
  }
  as.double(level)
}

check_probability <- function(value, arg) {
  if (missing(value) || length(value) != 1) {
    refuse_argument(arg, "one probability", value, "level")
  }
  check_level(value, arg)
}

# Numbers of largest observations out of `n`, or NULL.
check_k <- function(k, n, arg = "k") {
  if (is.null(k)) {
    return(NULL)
  }
  remedy <- "It counts the largest observations that are used; about a tenth of them is usual."
  if (!is.numeric(k) || length(k) == 0) {
    refuse_argument(arg, "a vector of whole numbers", k, "k", remedy)
  }
  if (length(k) >= n) {
    # A sequence such as 1:1e9 takes no memory until it is computed on.
    check_size(length(k), 320, "values of `k`", sprintf("They can only run from 1 to %s.", with_commas(n - 1)))
  }
  whole <- if (is.integer(k)) k else round(k)
  bad <- !is.finite(k) | abs(k - whole) > 1e-7 | whole < 1 | whole >= n
  if (any(bad)) {
    expected <- sprintf("whole numbers from 1 to %s (the observations less one)", with_commas(n - 1))
    refuse_argument(arg, expected, as.vector(k[bad][1]), "k", remedy)
  }
  as.integer(whole)
}

check_single_k <- function(k, n, least = 3) {
  if (length(k) > 1) {
    refuse_argument("k", "one number", k, "k")
  }
  k <- check_k(k, n)
  if (isTRUE(k < least)) {
    refuse_argument("k", sprintf("at least %d", least), k, "k")
  }
  k
}

# The dependence setting for a series of length `n`, as list(dependence, blocks).
check_dependence <- function(dependence, blocks, n) {
  dependence <- check_choice(dependence, c("auto", "none", "blocks"), "dependence")
  if (is.null(blocks)) {
    return(list(dependence = dependence))
  }
  if (dependence == "none") {
    refuse("argument", "`blocks` has no use with `dependence = \"none\"`.", "Drop one of them.")
  }
  if (!is.numeric(blocks) || length(blocks) != 2) {
    refuse_argument("blocks", "two block lengths, c(big, small)", blocks)
  }
  blocks <- c(check_count(blocks[[1]], "blocks[1]"), check_count(blocks[[2]], "blocks[2]", 0))
  if (sum(as.double(blocks)) > n / 2) {
    refuse(
      "argument", sprintf("Fewer than two `blocks` fit in %s observations.", with_commas(n)),
      "Use shorter blocks, or leave `blocks = NULL` to have them chosen."
    )
  }
  list(dependence = "blocks", blocks = blocks)
}

check_replicates <- function(replicates, arg = "replicates", least = 20) {
  if (is_number(replicates) && replicates > 1e7) {
    refuse_argument(arg, "at most 10,000,000", replicates, "limit", "A few thousand are enough.")
  }
  check_count(replicates, arg, least, 1e7)
}

# Refuses arguments that `...` would otherwise swallow.
check_dots_empty <- function(...) {
  if (...length() > 0) {
    check_known(dots_names(...), character())
  }
}

# What every method of a stored object checks first: the object's format, and that `...` holds nothing unknown.
check_call <- function(.object, ..., .known = character()) {
  check_format(.object)
  check_known(dots_names(...), .known)
}

# print() hands its own arguments on to the items of a list, so a method must let those through.
check_print_call <- function(.object, ...) {
  check_call(.object, ..., .known = names(formals(print.default)))
}

check_plot_call <- function(.object, ...) {
  known <- if (...length() > 0) c(names(formals(graphics::plot.default)), names(graphics::par()))
  check_call(.object, ..., .known = c(known, "hadj", "padj", "gap.axis"))
}

# What data.frame() and its relatives hand to as.data.frame().
check_frame_call <- function(.object, ...) {
  check_call(.object, ..., .known = c("stringsAsFactors", "check.names", "fix.empty.names", "validRN"))
}

dots_names <- function(...) {
  ...names() %||% character(...length())
}

check_known <- function(given, known) {
  given <- setdiff(given, known)
  if (length(given) > 0) {
    given <- ifelse(is.na(given) | !nzchar(given), "one without a name", paste0("`", given, "`"))
    refuse(
      "argument", sprintf("Unknown argument: %s.", enumerate(unique(given))),
      "Check the spelling against the help page."
    )
  }
}

# Refuses a request for `count` items of `bytes` each, if that passes the memory limit.
check_size <- function(count, bytes, what, remedy) {
  limit <- check_number(getOption("expectail.max_memory", 4e9), "options(expectail.max_memory)", 0)
  if (count * bytes > limit) {
    refuse(
      "limit",
      sprintf(
        "The request has %s %s and needs about %.3g GB, over the limit of %.3g GB.",
        with_commas(count), what, count * bytes / 1e9, limit / 1e9
      ),
      paste(remedy, "Or raise `options(expectail.max_memory = )`, in bytes.")
    )
  }
}
