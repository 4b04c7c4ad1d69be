skip_if_not_installed("dplyr")

losses <- as_losses(EuStockMarkets)
risk <- extreme_expectile(losses, c(0.999, 0.9999))

test_that("verbs that keep the columns keep the result and its data", {
  kept <- risk |>
    dplyr::filter(level == 0.9999) |>
    dplyr::mutate(width = upper - lower) |>
    dplyr::arrange(estimate) |>
    dplyr::left_join(data.frame(series = "DAX", country = "Germany"), by = "series")
  expect_s3_class(kept, "expectail_estimate")
  expect_identical(coef(kept), sort(coef(risk[risk$level == 0.9999, ])))
  expect_identical(attr(kept, "sources"), attr(risk, "sources"))
})

test_that("verbs that lose a column give a plain data frame", {
  expect_identical(class(dplyr::select(risk, series, estimate)), "data.frame")
  expect_identical(class(dplyr::rename(risk, value = estimate)), "data.frame")
  expect_identical(dplyr::count(risk, level), data.frame(level = c(0.999, 0.9999), n = 4L))
})

test_that("changed or foreign estimates are not plotted over the first result's data", {
  expect_null(attr(dplyr::mutate(risk, estimate = 100 * estimate), "sources"))
  bound <- dplyr::bind_rows(extreme_expectile(dax, 0.999), extreme_expectile(rivers, 0.9999))
  expect_null(attr(bound, "sources"))
  expect_draws(plot(bound))
})

test_that("results can be grouped, and made for each group", {
  highest <- dplyr::summarise(dplyr::group_by(risk, series), estimate = max(estimate))
  expect_identical(highest$estimate, unname(coef(risk[risk$level == 0.9999, ])[highest$series]))

  long <- data.frame(index = gl(4, nrow(losses), labels = colnames(losses)), loss = c(losses))
  groups <- dplyr::group_by(long, index)
  single <- dplyr::summarise(groups, extreme_expectile(loss, 0.999))
  expect_identical(limits_of(single), limits_of(risk[risk$level == 0.999, ]))
  if (utils::packageVersion("dplyr") >= "1.1.0") {
    reframed <- getExportedValue("dplyr", "reframe")(groups, extreme_expectile(loss, c(0.999, 0.9999)))
    expect_equal(reframed$estimate[reframed$level == 0.999], single$estimate)
  }
  several <- dplyr::group_modify(groups, function(rows, key) extreme_expectile(rows$loss, c(0.999, 0.9999)))
  expect_identical(limits_of(several), limits_of(risk))
  expect_identical(as.character(several$index), risk$series)
})

test_that("a tibble does not carry the data", {
  for (table in list(tibble::as_tibble(risk), dplyr::group_by(risk, series))) {
    expect_null(attr(table, "sources"))
    expect_identical(table$estimate, risk$estimate)
  }
})
