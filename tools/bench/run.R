# Prints each job of the speed table beside its peers. An argument keeps the jobs that match it.
source("tools/studies/common.R")
source("tools/bench/timing.R")
source("tools/bench/jobs.R")

compare <- function(job, ours, rival) {
  row <- data.frame(job = job, ms = signif(ours, 3), peer = paste0(rival$package, "::", rival$name))
  target <- c(sprintf("<= %g x its time", rival$within), sprintf(">= %g x faster", rival$faster))
  if (!suppressMessages(requireNamespace(rival$package, quietly = TRUE))) {
    return(cbind(row, peer_ms = NA, ratio = NA, target = target, met = "peer not installed"))
  }
  rival_function <- get0(rival$name, asNamespace(rival$package))
  theirs <- suppressWarnings(time_ms(function() rival$run(rival_function)))
  ratio <- if (is.null(rival$faster)) ours / theirs else theirs / ours
  met <- if (is.null(rival$faster)) ratio <= rival$within else ratio >= rival$faster
  cbind(row, peer_ms = signif(theirs, 3), ratio = signif(ratio, 3), target = target, met = if (met) "yes" else "NO")
}

set.seed(1)
options(width = 160, scipen = 9)
describe_machine()
jobs <- speed_jobs(benchmark_losses())
jobs <- jobs[grepl(c(commandArgs(trailingOnly = TRUE), "")[1], names(jobs))]
rows <- lapply(names(jobs), function(job) {
  ours <- time_ms(jobs[[job]][[1]])
  do.call(rbind, lapply(jobs[[job]][-1], compare, job = job, ours = ours))
})
print(format(do.call(rbind, rows), drop0trailing = TRUE), row.names = FALSE, right = FALSE)
