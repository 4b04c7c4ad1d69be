#' Call an entry point of the Rust core, and raise its failure as a condition
#' @param .entry One of the generated `rs_*()` wrappers.
#' @param ... Named arguments, already checked. Numbers must be doubles and counts integers.
#' @noRd
call_core <- function(.entry, ...) {
  progress <- isTRUE(getOption("expectail.progress", interactive()))
  value <- .entry(list(threads = thread_count(), progress = progress, ...))
  if (is.null(value)) {
    # An interrupt, a time limit or a failed allocation was held back while the core freed its memory.
    rs_resume_jump()
  }
  if (inherits(value, "expectail_failure")) {
    raise_failure(value)
  }
  value
}

raise_failure <- function(failure) {
  if (failure$kind == "internal") {
    refuse_internal(failure$message)
  }
  reason <- core_statuses(failure$status)
  refuse("undefined", sprintf("There is no result: %s.", reason), status_remedy(reason, NULL))
}

refuse_internal <- function(cause) {
  refuse("internal", sprintf("Internal error: %s.", cause), status_remedy(status_text("Internal")))
}

thread_count <- function() {
  threads <- getOption("expectail.threads")
  if (is.null(threads)) {
    return(the$threads)
  }
  check_count(threads, "options(expectail.threads)", most = 1024)
}

# A seed for the core from R's generator, so that set.seed() fixes the result.
draw_seed <- function() {
  sample.int(.Machine$integer.max, 2L)
}

# The names of the core's statuses, cautions and methods, in its own order.
core_codes <- function() {
  if (is.null(the$codes)) {
    the$codes <- call_core(rs_codes)
  }
  the$codes
}
