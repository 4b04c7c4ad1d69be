# The default call on 17 designs, beside the published methods, and then on a wider set.
source("tools/studies/common.R")
set.seed(1)
replicates <- replicate_count(2000)

case <- function(design, n, level = 1 - 1 / n) {
  list(design = if (is.list(design)) design else study_design(design), n = n, level = level)
}
series <- function(name) case(name, 2500, 0.9995)
targets <- list(
  "Student 4" = case("student", 1500),
  "Student 2.5" = case(study_design("student", 0.4), 1500),
  "Frechet 0.25" = case("frechet", 1500),
  "Burr 0.4" = case(study_design("burr", 0.4), 1500),
  "Symmetric Burr 0.3" = case(study_design("symmetric_burr", 0.3), 1500),
  "Normal" = case("normal", 1500),
  "Exponential" = case("exponential", 1500),
  "Log-normal" = case("lognormal", 1500),
  "Beta(3, 2.5)" = case("beta", 300),
  "Short power law" = case("power", 300),
  "GEV -1/3" = case("gev", 300),
  "Student 4" = case("student", 20000),
  "Normal" = case("normal", 20000),
  "AR" = series("ar"), "ARMA" = series("arma"), "ARCH" = series("arch"), "GARCH" = series("garch")
)
mixture <- function(n) stats::rnorm(n) * ifelse(stats::runif(n) < 0.05, 3, 1)
wider <- list(
  "Uniform" = case(study_design("gp", -1), 500), "GP 0.7" = case(study_design("gp", 0.7), 1500),
  "Student 4" = case("student", 100), "Normal" = case("normal", 100), "Student 4" = case("student", 1e5),
  "Student 3, level 1 - 0.1/n" = case(study_design("student", 1 / 3), 1500, level = 1 - 0.1 / 1500),
  "Student 4, level 0.99" = case("student", 5000, level = 0.99),
  "Pareto 0.25, plus 100" = case(study_design("pareto", location = 100), 1500),
  "Exponential, rounded to 0.25" = case(study_design("exponential", rounding = 0.25), 1500),
  "Normal, 5% with scale 3" = case(study_design(mixture), 1500),
  "Gaussian AR 0.8" = case(study_design("normal", correlation = 0.8), 2500)
)

run <- function(case, ..., count = replicates) {
  simulation_study(case$design, case$n, case$level, ..., replicates = count, truth_size = 6e7)
}

rivals <- list(
  "Weissman" = via_weissman(), "Reduced" = via_weissman("quantile", bias_reduce = TRUE), "GP" = via_gp(),
  "Short" = via_short_tail("quantile")
)

judge <- function(case, name, count = replicates) {
  own <- run(case, list(via_splice(), via_splice(drift = FALSE), via_sample()), count = count)
  data.frame(
    design = name, n = case$n, truth = own$truth[1], coverage = 100 * own$coverage[1], width = own$width[1],
    error = own$mdae[1], constant = own$mdae[2], sample = own$mdae[3], failures = own$failures[1]
  )
}

table <- do.call(rbind, Map(function(case, name) {
  row <- judge(case, name)
  row$quantile <- 100 * run(case, measure = "quantile")$coverage
  row$shortfall <- 100 * run(case, measure = "shortfall")$coverage
  met <- c(
    coverage = row$coverage >= 92 && row$coverage <= 98.5, error = row$error <= 1.15 * row$constant,
    failures = row$failures == 0, others = min(row$quantile, row$shortfall) >= 91
  )
  cbind(row, missed = paste(names(met)[!met], collapse = " "))
}, targets, names(targets)))
show_table("The default call: coverage in %, relative median width and error", table)

beside <- t(mapply(function(case, truth) {
  found <- rbind(
    run(case, rivals[1:3], case$n %/% 10, truth = truth, count = replicates %/% 2),
    run(case, rivals[4], case$n %/% 10, truth = truth, count = replicates %/% 2, interval = "none")
  )
  text <- sprintf("%.3f%s", found$mdae, ifelse(is.na(found$coverage), "", sprintf(" (%.0f)", 100 * found$coverage)))
  structure(ifelse(found$failures > 0.5, "-", text), names = found$method)
}, targets, table$truth))
show_table("Published methods at k = n/10: error (coverage), or - if most samples fail", noquote(beside))

show_table("The default call on other laws", do.call(rbind, Map(judge, wider, names(wider), replicates %/% 2)))
