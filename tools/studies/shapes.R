# The default and the steady prior on steady tails; then the cautions on series that cannot stand for the long run.
source("tools/studies/common.R")
set.seed(1)
replicates <- replicate_count(1000)

flagged <- function(result, code) {
  100 * length(which(cautions(result)$code == code)) / nrow(result)
}

gp_quantile <- function(prob, index) (prob^-index - 1) / index
indices <- c(-0.2, 0.1, 0.4, 0.55, 0.7, 0.9, 1.1)
for (n in c(300, 2000)) {
  table <- sapply(stats::setNames(indices, indices), function(index) {
    samples <- matrix(gp_quantile(stats::runif(n * replicates), index), n)
    truth <- gp_quantile(0.1 / n, index)
    figures <- function(prior, code) {
      result <- extreme_quantile(samples, 1 - 0.1 / n, method = via_splice(prior = prior))
      ratio <- stats::median(result$estimate) / truth
      c(ratio = ratio, coverage = coverage_of(result, truth), flagged = flagged(result, code))
    }
    c(default = figures("general", "VeryHeavy"), steady = figures("steady", "PriorConflict"))
  })
  show_table(sprintf("Steady indices, n = %d: median ratio, coverage, and cautioned share", n), round(table, 2))
}

sizes <- c("50" = 50, "500" = 500, "1,500" = 1500, "5,000" = 5000)
show_table("Independent dated series that are cautioned, in %", sapply(sizes, function(n) {
  result <- extreme_quantile(stats::ts(matrix(stats::rt(n * replicates, 4), n)), 0.99, interval = "none")
  c(trend = flagged(result, "Trend"), spells = flagged(result, "FewSpells"))
}))

real <- list.files(file.path(Sys.getenv("EXPECTAIL_SHARED"), "data", "real"))
real_set <- function(file) shared_data(file.path("real", file))[[1]]
returns <- list(
  "tuned on" = lapply(grep("^returns", real, value = TRUE), real_set),
  other = c(shared_data("index_losses.csv")[2:3], shared_data("stock_losses.csv")[10:21])
)
for (name in names(returns)) {
  table <- sapply(c("250" = 250, "500" = 500, "1,500" = 1500, "2,500" = 2500), function(n) {
    rowMeans(do.call(cbind, lapply(returns[[name]], function(x) {
      stretches <- sapply(seq(0, length(x) - n, by = 100), function(start) x[start + seq_len(n)])
      result <- suppressWarnings(extreme_expectile(stretches, 1 - 1 / n))
      truth <- expectile(x, 1 - 1 / n)
      hit <- (result$lower <= truth & truth <= result$upper) %in% TRUE
      100 * rbind(coverage = hit, silent_miss = !hit & !nzchar(result$caution))
    })))
  })
  show_table(sprintf("Stretches of real returns, %s, against the whole record", name), round(table))
}

table <- t(sapply(real, function(file) {
  x <- real_set(file)
  samples <- matrix(sample(x, 1500 * replicates, replace = TRUE), 1500)
  result <- suppressWarnings(extreme_quantile(samples, 1 - 1 / 1500, method = via_splice(prior = "steady")))
  c(coverage = coverage_of(result, lp_quantile(x, 1 - 1 / 1500, 1)), contradicted = flagged(result, "PriorConflict"))
}))
show_table("The steady prior on real sets, n = 1,500", round(rbind(table, mean = colMeans(table))))
