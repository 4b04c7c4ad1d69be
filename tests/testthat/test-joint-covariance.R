set.seed(15)
draw_pair <- function(n = 2000) rmdata(n, "Frechet", "Gumbel", list(dep = 2, dim = 2, scale = 1, shape = 4))

test_that("the typical vcov() matches the spread and correlation of repeated estimates", {
  estimators <- list(
    function(x) extreme_expectile(x, 0.999), function(x) extreme_quantile(x, 0.999, 100, via_weissman()),
    function(x) tail_index(x, 100, "hill"), function(x) tail_index(x, 200),
    function(x) extreme_expectile(x, 0.9, method = via_sample())
  )
  for (estimator in estimators) {
    results <- replicate(200, estimator(draw_pair()), simplify = FALSE)
    observed <- cov(t(sapply(results, coef)))
    expected <- matrix(apply(sapply(results, vcov), 1, median), 2)
    expect_lt(abs(cov2cor(observed)[1, 2] - cov2cor(expected)[1, 2]), 0.13)
    expect_close(sqrt(diag(expected)), sqrt(diag(observed)), 0.25)
  }
  expect_equal(rownames(vcov(results[[1]])), c("x1", "x2"))
  gaps <- cbind(c(NA, dax), c(dax, NA))
  expect_refusal(vcov(extreme_expectile(gaps, 0.99, na.rm = TRUE)), "undefined", "same times")
})

test_that("compare_tails() holds its size and has power", {
  for (what in c("expectile", "quantile", "index")) {
    p_values <- without_cautions(replicate(300, compare_tails(draw_pair(), what)$p.value))
    expect_lt(abs(mean(p_values < 0.05) - 0.05), 0.04)
    x <- draw_pair()
    expect_lt(compare_tails(cbind(x[, 1], x[, 2]^1.8), what)$p.value, 0.01)
  }
  expect_output(print(compare_tails(eu)), "df = 3")
  expect_refusal(compare_tails(cbind(dax, dax)), "undefined", "repeat")
})

test_that("tail indices are correlated as far as their times overlap", {
  set.seed(11)
  hill <- function(values, k) mean(log(sort(values, TRUE)[1:k] / largest(values, k + 1)))
  indices <- function(x) c(hill(x[1:1500], 75), hill(x[1001:2000], 50))
  overlap <- 500 / sqrt(1500 * 1000)
  expect_lt(abs(cor(t(replicate(2000, indices(runif(2000)^-0.3))))[1, 2] - overlap), 0.05)
  x <- runif(2000)^-0.3
  table <- cbind(a = replace(x, 1501:2000, NA), b = replace(2 * x, 1:1000, NA))
  errors <- indices(x) / sqrt(c(75, 50))
  test <- without_cautions(compare_tails(table, "index", k = c(75, 50), dependence = "none"))
  expect_close(unname(test$statistic), diff(indices(x))^2 / (sum(errors^2) - 2 * overlap * prod(errors)))
})

test_that("samples of unequal length keep all their values, and give a pooled index", {
  set.seed(7)
  samples <- function(gamma) list(a = runif(400)^-0.3, b = runif(2500)^-gamma)
  x <- samples(0.3)
  test <- compare_tails(x, "index", k = c(40, 160), dependence = "none")
  hill <- mapply(function(values, k) mean(log(sort(values, TRUE)[1:k] / largest(values, k + 1))), x, c(40, 160))
  expect_close(unname(test$estimate), unname(hill))
  expect_close(test$pooled[["estimate"]], weighted.mean(hill, c(40, 160)))
  tests <- without_cautions(replicate(200, compare_tails(samples(0.3), "index"), simplify = FALSE))
  expect_lt(mean(vapply(tests, `[[`, 0, "p.value") < 0.05), 0.1)
  expect_gt(covered_share(as.data.frame(t(sapply(tests, `[[`, "pooled"))), 0.3), 0.9)
  expect_lt(compare_tails(samples(0.7), "index")$p.value, 0.01)
})
