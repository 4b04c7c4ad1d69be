# How often test_tail() rejects a true hypothesis at the 5% level, with its default k.
source("tools/studies/common.R")
set.seed(1)
replicates <- replicate_count(1000)

# Uniform values with the dependence of a Gaussian AR(1) series with coefficient 0.8.
dependent <- function(n) stats::pnorm(stats::arima.sim(list(ar = 0.8), n, sd = 0.6))

cases <- list(
  "heavy: Pareto" = function(n) stats::runif(n)^-0.3,
  "heavy: Frechet" = function(n) stats::rexp(n)^-0.3,
  "heavy: Student 4" = function(n) stats::rt(n, 4),
  "heavy: dependent Pareto" = function(n) dependent(n)^-0.3,
  "light: exponential" = stats::rexp,
  "light: normal" = stats::rnorm,
  "light: dependent exponential" = function(n) -log(dependent(n))
)
size <- function(case, n, ...) {
  rejects <- function(replicate) test_tail(cases[[case]](n), null = sub(":.*", "", case), ...)$p.value < 0.05
  100 * mean(vapply(seq_len(replicates), rejects, TRUE))
}
table <- sapply(c("n = 300" = 300, "n = 1,500" = 1500), function(n) {
  c(sapply(names(cases), size, n = n), "the same, drees" = size(names(cases)[7], n, variance = "drees"))
})
show_table("Rejections in percent", table)
