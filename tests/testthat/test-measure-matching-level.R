test_that("the matching level and its interval follow Theorem 4", {
  gamma <- reference_log_moment(dax, 100, 1)
  for (p in c(1.5, 2)) {
    prob <- 0.001 / reference_ratio(gamma, p)
    slope <- 1 + (digamma(1 / gamma - p + 1) - digamma(1 / gamma + 1)) / gamma
    matched <- matching_level(dax, 0.999, to = p, k = 100, dependence = "none")
    expect_close(1 - limits_of(matched)[c(1, 3, 2)], log_normal_limits(prob, slope^2, 100))
    expect_close(matching_level(-dax, 0.001, to = p, k = 100)$estimate, prob)
  }
  expect_output(print(matched), "0.99944")
  expect_refusal(matching_level(dax, 0.999, method = via_splice()), "argument", "via_weissman")
})
