# Prints the speed table beside the peers, then growth, n = 1e8 and a portfolio. An argument is a pattern that keeps
# some jobs of the table, or the parts "growth", "large" and "portfolio".
source("tools/studies/common.R")
source("tools/bench/timing.R")
source("tools/bench/jobs.R")
source("tools/bench/scale.R")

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
wanted <- function(name) grepl(c(commandArgs(trailingOnly = TRUE), "")[1], name)
jobs <- jobs[wanted(names(jobs))]
rows <- lapply(names(jobs), function(job) {
  ours <- time_ms(jobs[[job]][[1]])
  do.call(rbind, lapply(jobs[[job]][-1], compare, job = job, ours = ours))
})
if (length(rows) > 0) print(format(do.call(rbind, rows), drop0trailing = TRUE), row.names = FALSE, right = FALSE)
if (wanted("growth")) show_table("Time and added peak memory, at the usual size and at ten times it", growth_table())
if (wanted("large")) show_table("n = 1e8, with the added memory in copies of the data", large_table())
if (wanted("portfolio")) show_table("500 series, 1,000 windows of 1,000, GARCH(1,1) filter", portfolio_table())
