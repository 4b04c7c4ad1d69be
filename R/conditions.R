# Messages are built with sprintf() and never interpolated again, so that braces and percent signs
# in users' names stay text.

#' Raise an error of class `expectail_error_<kind>`
#' @param kind,problem,remedy Strings: the class, the cause, and the way out (or `NULL`).
#' @noRd
refuse <- function(kind, problem, remedy = NULL) {
  rlang::abort(
    c(problem, i = remedy),
    class = c(paste0("expectail_error_", kind), "expectail_error"),
    call = user_call()
  )
}

#' Raise a warning of class `expectail_warning_<kind>`; the arguments are those of `refuse()`
#' @noRd
alert <- function(kind, problem, remedy = NULL) {
  rlang::warn(
    c(problem, i = remedy),
    class = c(paste0("expectail_warning_", kind), "expectail_warning")
  )
}

# For each frame on the stack, whether it is that of a function of the package.
own_frames <- function() {
  vapply(seq_len(sys.nframe()), function(i) identical(environment(sys.function(i)), topenv()), TRUE)
}

# The innermost call into the package from outside it.
user_call <- function() {
  frames <- seq_len(sys.nframe())
  ours <- own_frames()[frames]
  parents <- sys.parents()
  called_by_us <- vapply(frames, function(i) {
    parents[i] > 0 && identical(topenv(sys.frame(parents[i])), topenv(environment(user_call)))
  }, TRUE)
  entry <- max(which(ours & !called_by_us), 0L)
  if (entry > 0 && is.name(sys.call(entry)[[1]])) sys.call(entry)[1]
}

# TRUE only the first time that it is asked about `topic` during one call into the package, whose
# outermost frame keeps the record.
first_in_call <- function(topic) {
  outermost <- sys.frame(which(own_frames())[1])
  seen <- outermost$.topics
  outermost$.topics <- c(seen, topic)
  !topic %in% seen
}

# A short account of a value that a user passed, for a message.
describe <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (is.object(value) || !is.atomic(value)) {
    sprintf("an object of class <%s>", class(value)[1])
  } else if (length(value) != 1) {
    sprintf("a %s vector of length %d", mode(value), length(value))
  } else if (is.character(value)) {
    encodeString(value, quote = "\"")
  } else {
    format(value, digits = 15)
  }
}

# "a, b and c", cut short after `most` items.
enumerate <- function(items, last = "and", most = 8L) {
  if (length(items) > most) {
    items <- c(items[seq_len(most - 1L)], sprintf("%d more", length(items) - most + 1L))
  }
  if (length(items) < 2) {
    return(paste(items, collapse = ""))
  }
  paste(paste(utils::head(items, -1), collapse = ", "), last, items[length(items)])
}

quoted <- function(text) {
  paste0("\"", text, "\"")
}

with_commas <- function(count) {
  formatC(count, format = "f", digits = 0, big.mark = ",")
}
