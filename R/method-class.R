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
  method
}

check_method <- function(method, arg = "method") {
  if (!inherits(method, "expectail_method")) {
    remedy <- if (is.function(method)) "Call it: via_splice(), not via_splice." else "See ?via_splice."
    refuse_argument(arg, "a method such as via_splice()", method, remedy = remedy)
  }
  method
}

# The intervals that a method has for a measure, best first.
method_intervals <- function(method, measure, dependence) {
  switch(method$name,
    splice = "posterior",
    sample = "asymptotic"
  )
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
  cat("<expectail method> ", x$label, "\n", sep = "")
  invisible(x)
}
