# The forecasting exercises of three papers, with the default method among the competitors.
source("tools/studies/common.R")

show_ranking <- function(title, ...) {
  rolled <- suppressWarnings(backtest(...))
  ranking <- attr(summary(rolled), "ranking")[-1]
  show_table(title, ranking[order(ranking$level, ranking$hindsight_loss), ], digits = 4)
  invisible(rolled)
}

between <- function(table, first, last) {
  table[table$date >= first & table$date <= last, ]
}

others <- list(splice = via_splice(), sample = via_sample())

# Daouia, Padoan and Stupfler (2024), section 4.
bitcoin <- as_losses(between(shared_data("bitcoin_prices.csv"), "2014-09-22", "2022-06-19"), "week", average = TRUE)
for (measure in c("expectile", "quantile")) {
  show_ranking(
    sprintf("Weekly Bitcoin, windows of 300, %ss", measure), bitcoin, c(0.99, 0.9966), 300,
    c(short_tail_methods, others), 5:75, measure
  )
}

# Abbas, Daouia, Nemouchi and Stupfler (2024), section 5.
netflix <- as_losses(between(shared_data("netflix_prices.csv"), "2008-12-03", "2016-11-08"))
rolled <- show_ranking(
  "Daily Netflix, windows of 1,500 with an ARMA(1,1)-GARCH(1,1) filter", netflix, c(0.99, 0.999), 1500,
  c(gp_paper_methods, others), 10:150,
  filter = list(arma = c(1, 1), garch = c(1, 1))
)
save_plot("netflix-backtest", plot(rolled, "k"))

# Daouia, Girard and Stupfler (2019), section 7, with one k for both stages.
index <- between(shared_data("index_losses.csv"), "1994-01-05", "2016-09-30")[c("date", "sp500")]
powers <- c(1.2, 1.5, 1.8, 2)
composites <- structure(lapply(powers, via_weissman), names = paste("from p =", powers))
show_ranking(
  sprintf("S&P 500, windows of 2,510, whose first has the worst loss %.6f", max(index$sp500[1:2510])), index,
  1 - 1 / 2510, 2510, c(list(Weissman = via_weissman()), composites, others), seq(10, 250, 8), "quantile"
)
