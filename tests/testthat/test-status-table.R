test_that("every code of the core has its words, and no two share them", {
  expect_identical(setdiff(core_codes()$status, names(statuses)), character())
  expect_identical(setdiff(core_codes()$caution, names(caution_table)), character())
  expect_false(anyDuplicated(status_texts) > 0)
  expect_true(all(lengths(caution_table) == 2))
  # has_caution() searches a column for the text, and R's integers hold 31 bits.
  for (code in names(caution_table)) expect_identical(names(caution_table)[has_caution(caution_texts, code)], code)
  expect_lte(length(core_codes()$caution), 31)
})

test_that("the statuses of stored backtests keep their texts", {
  stored <- readRDS(test_path("fixtures", "objects-format-2.rds"))$backtest$statuses
  expect_identical(core_statuses(seq_along(stored)), stored)
})

test_that("a refusal gives the remedy of its own status, and none that does not fit", {
  expect_refusal(tail_index(-rivers, 20, "hill"), "undefined", "not positive.*smaller `k`")
  expect_refusal(HTailIndex(-rivers, 20), "undefined", "not positive.*smaller `k`")
  expect_refusal(extreme_expectile(rivers, 0.999, 30, via_short_tail()), "undefined", "not negative.*every kind")
  expect_refusal(choose_k(-rivers, "amse"), "undefined", "cannot be estimated\\.$")
})

test_that("cautions are joined in one column, and found there by their codes", {
  column <- add_caution(caution_column(c(0L, 2L, 5L)), "OutsideRange")
  expect_identical(column[1:2], paste0(c("", "level beyond the data's reach; "), "outside the fitted range"))
  expect_identical(has_caution(column, "Capped"), c(FALSE, FALSE, TRUE))
  expect_identical(add_caution(character(), "Capped"), character())
})
