# Section 6 of Davison, Padoan and Stupfler (2023): how often 95% intervals miss on dependent series.
source("tools/studies/common.R")
set.seed(1)
replicates <- replicate_count(1000)
methods <- list(LAWS = via_weissman("laws"), QB = via_weissman("quantile"))
kinds <- list(IID = c("asymptotic", "none"), D = c("asymptotic", "blocks"), "D-ADJ" = c("adjusted", "blocks"))

study <- function(design, level, measure) {
  run <- function(...) simulation_study(design, 2500, level, methods, measure = measure, ...)
  truth <- run(k = 100, replicates = 2)$truth[1]
  do.call(rbind, Map(function(kind, name) {
    found <- run(k = seq(25, 700, 25), replicates = replicates, interval = kind[1], dependence = kind[2], truth = truth)
    found$method <- paste(found$method, name, sep = "-")
    found
  }, kinds, names(kinds)))
}

indices <- c(ar = 1 / 3, arma = 1 / 3, arch = 0.262, garch = 0.239)
pairs <- paste0(names(indices), "_pair")
studies <- c(
  lapply(names(indices), study, 0.9995, "expectile"),
  Map(study, pairs, 1 - (1 / indices - 1) * 0.0005, "marginal_shortfall")
)
names(studies) <- c(names(indices), pairs)
misses <- sapply(studies, function(found) {
  usual <- as.data.frame(found)[found$k >= 50 & found$k <= 200, ]
  tapply(100 * (1 - usual$coverage), factor(usual$method, unique(usual$method)), mean)
})
show_table("Error rate in %, averaged over k from 50 to 200", round(misses))
save_plot("time-series", {
  graphics::par(mfrow = c(2, 4), mar = c(4, 4, 2, 1))
  for (name in names(studies)) plot(studies[[name]], "coverage", main = name)
}, width = 2200)
