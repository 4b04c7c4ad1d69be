# Rebased claims as a data frame: they keep what is known about their years, or refuse to go on without it.

# The `table` with the attributes of rebased claims that are among `those`.
as_rebased <- function(table, those) {
  if (!is.data.frame(table)) {
    return(table)
  }
  for (name in intersect(c("rebased", "format_version", "expectail_roles"), names(those))) {
    attr(table, name) <- those[[name]]
  }
  `class<-`(table, union("expectail_rebased", class(table)))
}

without_rebased_class <- function(x) {
  check_format(x)
  if (inherits(x, "expectail_rebased")) `class<-`(x, setdiff(class(x), "expectail_rebased")) else x
}

#' @export
print.expectail_rebased <- function(x, ...) {
  # A tibble's own method takes `n` and `width`.
  check_call(x, ..., .known = c(names(formals(print.default)), names(formals(print.data.frame)), "n", "width"))
  print(without_rebased_class(x), ...)
  say(rebased_note(attr(x, "rebased")))
  invisible(x)
}

rebased_note <- function(rebased) {
  sprintf("The claims are at the prices and the exposure of %d.", rebased$to)
}

#' @export
`[.expectail_rebased` <- function(x, ...) {
  check_format(x)
  as_rebased(NextMethod(), attributes(x))
}

#' @export
transform.expectail_rebased <- function(`_data`, ...) { # nolint: object_name_linter.
  check_format(`_data`)
  as_rebased(NextMethod(), attributes(`_data`))
}

#' @export
merge.expectail_rebased <- function(x, y, ...) {
  as_rebased(merge(without_rebased_class(x), y, ...), attributes(x))
}

#' @export
cbind.expectail_rebased <- function(...) {
  bound_claims(cbind, list(...), Filter(function(it) inherits(it, "expectail_rebased"), list(...)))
}

#' @export
rbind.expectail_rebased <- function(...) {
  check_known(names(Filter(Negate(is.data.frame), list(...))), c("", names(formals(rbind.data.frame))))
  bound_claims(rbind, list(...), Filter(is.data.frame, list(...)))
}

# What `bind` makes of its `arguments`, among which these `tables` must have been rebased alike.
bound_claims <- function(bind, arguments, tables) {
  if (!all_identical(lapply(tables, attr, "rebased"))) {
    refuse("data", "These claims were not rebased alike.", "Join them first, and call rebase_claims() last.")
  }
  as_rebased(do.call(bind, lapply(arguments, without_rebased_class)), attributes(tables[[1]]))
}

# The `time` of a regression's `data`. A regression has no truncation, and counts its rows as they stand.
rebased_time <- function(time, data) {
  rebased <- attr(data, "rebased")
  if (varies(rebased$threshold)) {
    refuse_claims("A regression", "Keep the claims above the highest rebased threshold, and rebase without one.")
  }
  if (any(rebased$exposure != 1) && !is.null(time)) {
    time$doubt <- sprintf("The rows are counted as they stand, and not at the exposure of %d.", rebased$to)
  }
  time
}
