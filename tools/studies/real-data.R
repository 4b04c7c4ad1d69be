# The default against the splice with one index, on real data and random laws; then its forecasts.
source("tools/studies/common.R")
source("tools/studies/common-trials.R")
replicates <- replicate_count(200)

real <- list.files(file.path(Sys.getenv("EXPECTAIL_SHARED"), "data", "real"))
files <- c(file.path("real", real), "medical_claims.csv")
tuning_sets <- lapply(files, function(file) shared_data(file)[[1]])
names(tuning_sets) <- sub(".csv", "", basename(files), fixed = TRUE)

# These played no part in choosing the prior.
indices <- shared_data("index_losses.csv")
stocks <- shared_data("stock_losses.csv")[-1]
other_sets <- list(
  vehicle_claims = shared_data("vehicle_claims.csv")$claim,
  sp500_losses = indices[[2]], dow_jones_gains = -indices[[3]],
  ftse_stocks_losses = unlist(stocks[1:10]), ftse_stocks_gains = -unlist(stocks[11:20]),
  netflix_losses = -diff(log(shared_data("netflix_prices.csv")[[2]])),
  europe_losses = as.vector(-diff(log(datasets::EuStockMarkets))),
  diamond_prices = ggplot2::diamonds$price, diamond_weights = ggplot2::diamonds$carat,
  house_sales = stats::na.omit(ggplot2::txhousing$volume), light_chains = survival::flchain$kappa,
  body_mass = stats::na.omit(survival::nafld1$bmi), tree_rings = as.vector(datasets::treering)
)

groups <- list(
  "Real sets, tuned on" = function(...) real_table(tuning_sets, ...),
  "Other real sets" = function(...) real_table(other_sets, ...),
  "Families, tuned on" = function(...) law_table(tuning_families, ...),
  "Other families" = function(...) law_table(other_families, ...)
)
settings <- data.frame(n = c(1500, 100, 300, 1e4, 1500, 1500, 1500), beyond = c(1, 1, 1, 1, 75, 15, 0.1))

for (row in seq_len(nrow(settings))) {
  set.seed(row)
  n <- settings$n[row]
  level <- 1 - settings$beyond[row] / n
  tables <- lapply(groups, function(table) table(n, level, replicates))
  if (row == 1) Map(show_table, names(tables), lapply(tables, round, 2))
  show_table(sprintf("n = %d, level %.6g", n, level), round(t(sapply(tables, overall)), 2))
}

methods <- list(
  constant = via_splice(drift = FALSE), default = via_splice(), predictive = via_splice(predictive = TRUE)
)
rolled <- suppressWarnings(
  backtest(stocks, c(0.99, 0.999), 1000, methods, measure = "quantile", filter = list(arma = c(0, 0)))
)
days <- as.data.frame(rolled)
show_table(
  "Days on which the filtered Value at Risk of 20 stocks was exceeded, in %",
  100 * tapply(days$observed > days$forecast, days[c("method", "level")], mean, na.rm = TRUE)
)
cat("Forecasts that failed:", sum(is.na(days$forecast)), "of", nrow(days), "\n")
