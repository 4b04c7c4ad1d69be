# Section 4 of Abbas et al. (2024): twelve estimators and the sample expectile, at n = 1,500.
source("tools/studies/common.R")
set.seed(1)
replicates <- replicate_count(500)
methods <- c(gp_paper_methods, list(Empirical = via_sample()))

for (law in c("frechet", "burr", "symmetric_burr", "student")) {
  studies <- lapply(c(0.25, 0.3, 0.35, 0.4), function(gamma) {
    simulation_study(
      study_design(law, gamma), 1500,
      methods = methods, k = seq(25, 500, 25), replicates = replicates, dependence = "none"
    )
  })
  table <- sapply(studies, function(study) {
    best <- best_rows(study)
    sprintf("%.3f (%d) %.0f%%", best$mse, best$k, 100 * best$coverage)
  })
  dimnames(table) <- list(names(methods), c(0.25, 0.3, 0.35, 0.4))
  show_table(paste(law, "by tail index: least relative MSE (its k) and the coverage there"), noquote(table))
  save_plot(paste0("generalized-pareto-", law), plot(studies[[2]], c("mse", "bias", "coverage", "width")))
}
