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
      shown <- c(shown, if (is.character(value)) value else paste0(setting, if (!isTRUE(value)) paste(" =", value)))
    }
  }
  label <- if (length(shown) == 0) name else sprintf("%s(%s)", name, paste(shown, collapse = ", "))
  method <- c(list(name = name, label = label), settings)
  class(method) <- "expectail_method"
  attr(method, "format_version") <- format_version
  method
}

check_method <- function(method, arg = "method") {
  if (!inherits(method, "expectail_method")) {
    remedy <- if (is.function(method)) "Call it: via_splice(), not via_splice." else "See ?via_splice."
    refuse_argument(arg, "a method such as via_splice()", method, remedy = remedy)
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

# Adds the powers that the core needs, some of which depend on the measure.
resolve_method <- function(method, measure) {
  check_method(method)
  method$anchor_p <- anchor_power(method[["anchor"]])
  if (identical(method[["index"]], "lp") && is.null(method$index_p)) {
    method$index_p <- index_power(method, measure)
  }
  if (method$name == "short_tail") {
    check_short_tail_measure(method, measure)
  }
  method
}

# The intervals that a resolved method has for a measure, best first.
method_intervals <- function(method, measure, dependence) {
  own <- switch(method$name,
    splice = "posterior",
    weissman = weissman_intervals(method, measure, dependence),
    gp = gp_intervals(method, measure),
    short_tail = c("bootstrap", "asymptotic", "drees"),
    "asymptotic"
  )
  unique(c(own, "bootstrap"))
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
  check_print_dots(...)
  cat("<expectail method> ", x$label, "\n", sep = "")
  invisible(x)
}
