#' A method object
#' @param name The string by which the core knows the method.
#' @param ... Its checked settings.
#' @param defaults The settings that its label leaves out.
#' @noRd
new_method <- function(name, ..., defaults = list()) {
  settings <- list(...)
  shown <- character()
  for (setting in names(settings)) {
    value <- settings[[setting]]
    if (!identical(value, defaults[[setting]])) {
      stated <- if (!isTRUE(value)) paste(" =", if (length(value) > 1) deparse1(signif(value, 3)) else value)
      shown <- c(shown, if (is.character(value)) value else paste0(setting, stated))
    }
  }
  label <- if (length(shown) == 0) name else sprintf("%s(%s)", name, paste(shown, collapse = ", "))
  method <- c(list(name = name, label = label), settings)
  class(method) <- "expectail_method"
  attr(method, "format_version") <- format_version
  method
}

# The method `name` with its default settings.
default_method <- function(name) {
  do.call(paste0("via_", name), list())
}

# The kind of method that new_method() gave this `label`, or NULL. It serves rows that have lost their request.
labelled_method <- function(label) {
  name <- sub("[(].*", "", label)
  if (name %in% core_codes()$method) default_method(name)
}

check_method <- function(method, arg = "method") {
  if (!inherits(method, "expectail_method")) {
    remedy <- if (is.function(method)) "Call it: via_splice(), not via_splice." else "See ?via_splice."
    refuse_argument(arg, "a method such as via_splice()", method, remedy = remedy)
  }
  check_format(method)
  if (!isTRUE(method$name %in% core_codes()$method)) {
    refuse("argument", sprintf("`%s` is a method that this version does not have.", arg), "Update expectail.")
  }
  method
}

check_anchor <- function(anchor, powers = FALSE) {
  if (is.null(anchor)) {
    NULL
  } else if (powers && is.numeric(anchor)) {
    check_power(anchor, "anchor")
  } else {
    check_choice(anchor, c("laws", "quantile"), "anchor")
  }
}

anchor_power <- function(anchor) {
  if (is.character(anchor)) c(laws = 2, quantile = 1)[[anchor]] else anchor
}

# Adds the single numbers that the core needs, some of which depend on the measure.
resolve_method <- function(method, measure) {
  check_method(method)
  method$anchor_p <- anchor_power(method[["anchor"]])
  if (is.numeric(method[["prior"]])) method[c("prior_mean", "prior_sd")] <- method$prior
  if (identical(method[["index"]], "lp") && is.null(method$index_p)) {
    method$index_p <- index_power(method, measure)
  }
  method
}

# The power of the Lp tail index.
index_power <- function(method, measure) {
  powers <- c(method$anchor_p, measure$p)
  if (!any(powers > 1)) {
    refuse("argument", "`index = \"lp\"` needs a power above 1.", "Give one as the anchor, such as `anchor = 1.5`.")
  }
  powers[powers > 1][1]
}

# What a resolved method declares in the core: whether it `extrapolates`, whether it has a `posterior`,
# whether it `takes_claims` that are censored, whether its intervals are `log_normal`,
# and its `intervals` for a `question`, best first. The questions are "level", "marginal", "matching", "endpoint",
# "quantity" and "cover"; `p` has the powers of the measures in them.
abilities <- function(method, question = NULL, p = NULL, dependence = "none") {
  call_core(rs_abilities, method = method, question = question, p = p, dependence = dependence)
}

# The intervals of a resolved method for a question. A method that has no answer is refused.
method_intervals <- function(method, question, p, dependence) {
  intervals <- abilities(method, question, p, dependence)$intervals
  if (length(intervals) == 0) {
    serves <- function(name) length(abilities(default_method(name), question, p)$intervals) > 0
    refuse(
      "argument", sprintf("`method` cannot be %s here: it has no estimator of this measure.", method$label),
      sprintf("Use %s.", enumerate(paste0("via_", Filter(serves, core_codes()$method), "()"), "or"))
    )
  }
  intervals
}

# The interval to compute, given the user's choice and those available, best first.
resolve_interval <- function(interval, available, owner) {
  if (identical(interval, "auto")) {
    return(available[1])
  }
  choices <- unique(c("auto", "none", available))
  if (!is.character(interval) || length(interval) != 1 || !interval %in% choices) {
    refuse(
      "argument", sprintf("`interval` cannot be %s for %s.", describe(interval), owner),
      sprintf("It has %s.", enumerate(quoted(choices)))
    )
  }
  interval
}

#' @export
print.expectail_method <- function(x, ...) {
  check_print_call(x, ...)
  cat("<expectail method> ", x$label, "\n", sep = "")
  invisible(x)
}
