# The median wall time of one call of `job`, in milliseconds, over batches of at least 50 ms.
time_ms <- function(job, batches = 7) {
  batch <- function(calls) {
    start <- Sys.time()
    for (call in seq_len(calls)) job()
    1000 * as.numeric(Sys.time() - start, units = "secs") / calls
  }
  first <- batch(1)
  if (first > 300) {
    return(stats::median(c(first, batch(1), batch(1))))
  }
  calls <- ceiling(50 / batch(3))
  stats::median(replicate(batches, batch(calls)))
}

describe_machine <- function() {
  info <- if (file.exists("/proc/cpuinfo")) grep("^model name", readLines("/proc/cpuinfo"), value = TRUE)
  cat(sprintf(
    "%s, %d cores; %s; %s; expectail %s\n",
    if (length(info) > 0) sub(".*: ", "", info[1]) else R.version$platform, parallel::detectCores(),
    R.version.string, system2("rustc", "--version", stdout = TRUE), utils::packageVersion("expectail")
  ))
}

# Daily losses: the S&P 500 if the shared data are at hand, else a simulated series as long.
benchmark_losses <- function() {
  path <- file.path(Sys.getenv("EXPECTAIL_SHARED"), "data", "index_losses.csv")
  if (file.exists(path)) {
    return(utils::read.csv(path)$sp500)
  }
  cat("EXPECTAIL_SHARED is not set: using simulated losses in place of the S&P 500.\n")
  0.007 * stats::rt(8784, 3)
}
