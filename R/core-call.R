#' Call an entry point of the Rust core, and raise its failure as a condition
#' @param .entry One of the generated `rs_*()` wrappers.
#' @param ... Named arguments, already checked. Numbers must be doubles and counts integers.
#' @noRd
call_core <- function(.entry, ...) {
  progress <- isTRUE(getOption("expectail.progress", interactive()))
  value <- .entry(list(threads = thread_count(), progress = progress, ...))
  if (inherits(value, "expectail_failure")) {
    raise_failure(value)
  }
  value
}

raise_failure <- function(failure) {
  switch(failure$kind,
    interrupt = {
      rlang::interrupt()
      refuse("interrupt", "The computation was interrupted.")
    },
    internal = refuse(
      "internal", sprintf("Internal error: %s.", failure$message),
      "This is a fault in expectail. Please report it, with the call and the data."
    ),
    refuse(failure$kind, sprintf("There is no result: %s.", failure$message))
  )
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

# The core's tables of status and caution texts.
core_texts <- function() {
  if (is.null(the$texts)) {
    the$texts <- call_core(rs_texts)
  }
  the$texts
}
