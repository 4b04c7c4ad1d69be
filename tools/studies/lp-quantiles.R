# Sections 6.1 and 6.2 of Daouia, Girard and Stupfler (2019): which Lp-quantiles can be estimated at n = 200.
source("tools/studies/common.R")
set.seed(1)
replicates <- replicate_count(1000)
powers <- c(1, 1.2, 1.4, 1.6, 1.8, 2)
cases <- expand.grid(gamma = c(0.1, 0.2, 0.33, 0.45), law = c("pareto", "frechet", "student"), stringsAsFactors = FALSE)

by_power <- function(figure) {
  found <- t(mapply(function(law, gamma) {
    sapply(powers, function(p) {
      figure(function(...) {
        simulation_study(
          study_design(law, gamma), 200, ...,
          replicates = replicates, measure = "lp_quantile", p = p, interval = "none"
        )
      })
    })
  }, cases$law, cases$gamma))
  data.frame(cases[2:1], structure(found, dimnames = list(NULL, powers)), check.names = FALSE)
}

show_table("The sample Lp-quantile at level 0.95: relative MSE x 100, by p", by_power(function(run) {
  100 * run(level = 0.95, methods = via_sample())$mse
}))
show_table("Level 1 - 1/n: least relative MSE x 100 over k, direct / plug-in, by p", by_power(function(run) {
  study <- run(methods = list(direct = via_weissman(), plug_in = via_weissman("quantile")), k = seq(4, 60, 2))
  paste(sprintf("%.2f", 100 * best_rows(study)$mse), collapse = " / ")
}))
