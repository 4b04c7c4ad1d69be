# Prices and net years under reinsurance, from claims at one level of prices and from claims that must be rebased.
source("tools/studies/common.R")
source("tests/testthat/helper-reference-cover.R")
replicates <- replicate_count(300)
options(warn = -1, expectail.threads = 1)

# Each law by the amount that is exceeded with a probability.
laws <- list(
  "Pareto 0.3" = function(p) p^-0.3, "Pareto 0.5" = function(p) p^-0.5,
  "Log-normal 0.8" = function(p) stats::qlnorm(p, 0, 0.8, FALSE),
  "Log-normal 1.5" = function(p) stats::qlnorm(p, 0, 1.5, FALSE)
)
years <- 2015:2024
prices <- stats::setNames(1.06^(-10:0), c(years, 2025))
exposure <- stats::setNames(1.05^(-10:0), c(years, 2025))

# Ten years of a portfolio with `rate` claims in 2025. If it `changes`, only claims from a `threshold` up are kept.
portfolio <- function(law, rate, changes, threshold) {
  year <- rep(years, stats::rpois(10, rate * if (changes) exposure[1:10] else 1))
  claims <- data.frame(date = as.Date(paste0(year, "-01-01")) + floor(stats::runif(length(year), 0, 365)))
  claims$amount <- law(stats::runif(length(year))) * if (changes) prices[as.character(year)] else 1
  if (changes) rebase_claims(claims[claims$amount >= threshold, ], prices, exposure, 2025, threshold) else claims
}

# The percentage of intervals that cover, and of samples with a caution about their times.
trial <- function(law, changes) {
  # The share of the losses that the last year reports.
  seen <- if (changes) 0.5 else 1
  threshold <- law(seen) * prices[["2024"]]
  layer <- excess_of_loss(law(0.02 * seen), law(0.002 * seen) - law(0.02 * seen), law(0.02 * seen) / 2, 1)
  draw <- function(n) law(seen * stats::runif(n))
  parts <- lapply(1:10, function(part) literal_years(draw, 1e5, 150, list(layer)))
  simulated <- lapply(do.call(Map, c(c, parts)), cbind)
  truth <- c(
    literal_prices(simulated, list(layer)), literal_measures(c(simulated$gross - simulated$paid), 0.995)[1:2],
    stats::quantile(simulated$paid, 0.9), stats::quantile(simulated$gross + sample(simulated$gross), 0.995)
  )
  held <- replicate(replicates, {
    x <- portfolio(law, 150 / seen, changes, threshold)
    other <- portfolio(law, 150 / seen, changes, threshold)
    found <- tryCatch(expectail_error = function(error) NULL, rbind(
      price_cover(x, layer), annual_risk(x, 0.995, cover = layer),
      annual_risk(x, 0.995, measure = "shortfall", cover = layer), annual_risk(x, 0.9, cover = layer, part = "ceded"),
      annual_risk(list(x, other), 0.995, total = TRUE)[3, ]
    ))
    inside <- found$lower <= truth * (1 + 1e-9) & truth * (1 - 1e-9) <= found$upper
    c(inside[seq_along(truth)] %in% TRUE, any(grepl("trend|dependent|times|rate", found$caution[1])))
  })
  stats::setNames(100 * rowMeans(held), c(
    "mean", "sd", "attachment", "exhaustion", "premium", "net", "net shortfall", "ceded", "two lines", "cautioned"
  ))
}

RNGkind("L'Ecuyer-CMRG")
for (changes in c(FALSE, TRUE)) {
  set.seed(2)
  title <- if (changes) "Inflation, growth and a threshold" else "One level of prices"
  show_table(title, do.call(rbind, parallel::mclapply(laws, trial, changes)))
}
