# Properties of random tables: their layout must not change a result without a doubt.

# A long table of two or three series, of one of several kinds.
random_table <- function() {
  n <- sample(60:250, 1)
  days <- as.Date("2001-01-01") + switch(sample(3, 1), seq_len(n), 7 * seq_len(n), sort(sample(3 * n, n)))
  labels <- sample(list(c("A", "B"), c("x.y", "x", "y"), c(3772, 3005)), 1)[[1]]
  times <- switch(sample(4, 1), days, format(days), as.integer(format(days, "%Y%m%d")), format(days, "%d %b %Y"))
  values <- switch(sample(3, 1), rt, function(n, df) round(rlnorm(n, 10)), function(n, df) round(rexp(n), 2))
  table <- data.frame(times, rep(labels, each = n), values(n * length(labels), 4))
  names(table) <- c(sample(c("date", "Day", "when"), 1), sample(c("ticker", "station", "what"), 1), "loss")
  table
}

with_identifiers <- function(table) {
  n <- nrow(table)
  columns <- list(
    claim_id = 50000 + seq_len(n), policy_number = 1e8 + seq_len(n), V1 = seq_len(n) - 1, ref = 20010100 + sample(n),
    file = 30000 + seq_len(n), note = paste0("N", seq_len(n)), LATITUDE = rep(40.8, n), checked = runif(n) < 0.5
  )
  cbind(table, sample(columns, sample(0:4, 1)) |> list2DF(n))
}

shuffled <- function(table) {
  table[sample(nrow(table)), sample(ncol(table))]
}

as_wide <- function(long) {
  data.frame(long[!duplicated(long[[1]]), 1, drop = FALSE], split(long$loss, long[[2]]), check.names = FALSE)
}

test_that("shuffled rows and columns, identifiers and a wide form give the same result, or a classed doubt", {
  withr::local_locale(c(LC_TIME = "C"))
  set.seed(1)
  answer <- function(x) {
    found <- outcome(return_level(x, 20))
    c(found, list(numbers = found$value[order(found$value$series), c("series", "estimate", "upper", "per_year")]))
  }
  for (trial in 1:80) {
    long <- random_table()
    expected <- answer(as_series(long, names(long)[1], names(long)[2], "loss"))
    for (table in list(long, as_wide(long))) {
      found <- answer(shuffled(with_identifiers(table)))
      # Nothing shows that numbers under an unknown name are labels.
      if (is.numeric(table[["what"]])) {
        expect_true("RepeatedTimes" %in% cautions(found$value)$code)
      } else {
        expect_equal(found$numbers, expected$numbers, ignore_attr = TRUE, info = toString(names(table)))
      }
    }
  }
})

test_that("no table raises an error or a warning of R's own", {
  set.seed(2)
  columns <- function(n) {
    days <- as.Date("2001-01-01") + sample(2 * n + 1, n, TRUE)
    list(
      days, as.POSIXlt(days), format(days), replace(days, 1, NA)[seq_len(n)], rlnorm(n), rt(n, 3), rep(1, n),
      seq_len(n), sample(c(NA, 1, 2), n, TRUE), rep(NA, n), rep(NA_real_, n), rep(NA_character_, n),
      sample(c("a", "", "\xe9"), n, TRUE), factor(sample(3, n, TRUE)), as.list(seq_len(n)),
      as.difftime(rexp(n), units = "days"), sample(1990:1995, n, TRUE), data.frame(a = seq_len(n)), matrix(rexp(n)),
      sample(c(Inf, 1:50), n, TRUE), complex(n), sprintf("%d:30", seq_len(n))
    )
  }
  names <- c("date", "time", "year", "month", "id", "claim_id", "site", "ticker", "loss", "amount", "pnl", "X", "", NA)
  uses <- list(
    as_losses = list(), as_losses = list(from = "gains", na.rm = TRUE), return_level = list(period = 50, na.rm = TRUE),
    expectile = list(level = 0.9, na.rm = TRUE), as_series = list(missing = 1), compare_tails = list(na.rm = TRUE)
  )
  for (trial in seq_len(if (Sys.getenv("EXPECTAIL_ALL_CHANGES") == "true") 3000 else 150)) {
    n <- sample(c(0, 1, 2, 40, 40, 40), 1)
    chosen <- sample(columns(n), sample(0:4, 1), TRUE)
    names(chosen) <- sample(names, length(chosen), TRUE)
    table <- structure(chosen, class = "data.frame", row.names = seq_len(n))
    faults <- quiet(Map(function(name, arguments) fault_of(name, c(list(table), arguments)), names(uses), uses))
    # Losses keep the missing values of their input.
    expect_null(unlist(faults[faults != "NA without a warning"]), info = paste(trial, toString(names(table))))
  }
})

test_that("an infinite price, and an empty last column after a numbered label, raise none either", {
  expect_refusal(as_losses(data.frame(a = c(Inf, Inf, 1:30), b = 32:1 + 0.5)), "data", "infinite")
  table <- data.frame(policy = as.character(1:141), rivers, note = NA)
  expect_equal(expect_silent(expectile(table, 0.9)), expectile(rivers, 0.9))
})
