set.seed(14)
frechet <- function(x, scale, shape) exp(-(x / scale)^-shape)
expect_law <- function(x, ...) testthat::expect_gt(stats::ks.test(x, ...)$p.value, 1e-3)
kendall <- function(x) stats::cor(x[1:2000, 1], x[1:2000, 2], method = "kendall")
innovations <- function(y, corr) (y[-1] - corr * y[-length(y)]) / sqrt(1 - corr^2)

test_that("single series have their margins, index and dependence", {
  expect_law(rtimeseries(5000, "studentT", "IID", 3), "pt", 3)
  expect_law(rtimeseries(5000, "Pareto", "IID", c(2, 3)), function(x) 1 - (x / 2)^-3)
  expect_law(innovations(rtimeseries(5000, par = c(0.8, 3)), 0.8), "pt", 3)
  expect_law(abs(innovations(rtimeseries(5000, "double-Frechet", par = c(0.8, 2, 3)), 0.8)), frechet, 2, 3)
  expect_close(MomTailIndex(innovations(rtimeseries(5e4, "double-Pareto", par = c(0.8, 1, 3)), 0.8), 5000), 1 / 3, 0.15)
  arma <- rtimeseries(1e5, "studentT", "ARMA", c(0.5, 8, 0.9))
  expect_close(acf(arma, 2, plot = FALSE)$acf[-1], unname(ARMAacf(0.5, 0.9, 2)[-1]), 0.03)
  expect_law(rtimeseries(1e5, "Frechet", "ARMAX", c(0.5, 2, 3))[1:5000 * 20], frechet, 2, 3)
  garch <- rtimeseries(5000, "Gaussian", "GARCH", c(0.1, 0.4, 0.4))
  variance <- stats::filter(0.1 + 0.4 * garch^2, 0.4, "recursive")
  expect_law(garch[51:5000] / sqrt(variance[50:4999]), "pnorm")
  seeded <- function() withr::with_seed(1, rtimeseries(9, par = c(0.5, 3)))
  expect_identical(seeded(), seeded())
})

test_that("copulas have their margins and Kendall's tau", {
  frank <- function(theta) 1 - 4 / theta * (1 - integrate(function(t) t / expm1(t), 0, theta)$value / theta)
  cases <- list(Clayton = c(2, 0.5), Clayton = c(-0.5, -1 / 3), Gumbel = c(3, 2 / 3), Frank = c(5, frank(5)))
  cases <- c(cases, list(Frank = c(-5, -frank(5))))
  for (i in seq_along(cases)) {
    x <- rmdata(5000, "Frechet", names(cases)[i], list(dep = cases[[i]][1], dim = 2, scale = 1:2, shape = 3:4))
    expect_law(x[, 1], frechet, 1, 3)
    expect_law(x[, 2], frechet, 2, 4)
    expect_lt(abs(kendall(x) - cases[[i]][2]), 0.04)
  }
  par <- list(df = 4, sigma = matrix(c(1, 0.5, 0.5, 1), 2), shape = 2)
  for (copula in c("studentT", "Gaussian")) {
    x <- rmdata(5000, "AstudentT", copula, par)
    expect_law(sign(x[, 1]) * sqrt(abs(x[, 1])), "pt", 4)
    expect_law(x[, 2], "pt", 4)
    expect_lt(abs(kendall(x) - 1 / 3), 0.04)
  }
  expect_gt(min(rmdata(500, "TStudentT", par = par)), 0)
  x <- rmdata(5000, "double-Pareto", "Gumbel", list(dep = 2, dim = 3, scale = 1, shape = 3))
  expect_equal(sign(x[, 1]), sign(x[, 3]))
  expect_law(abs(x[, 3]), function(x) 1 - x^-3)
})

test_that("pairs of series have their innovations", {
  y <- rbtimeseries(5000, "AStudentT", "AR", "studentT", list(corr = 0.8, dep = 0.5, df = 3))
  z <- apply(y, 2, innovations, 0.8)
  expect_law(ifelse(z[, 1] < 0, -z[, 1]^2, z[, 1]), "pt", 3)
  expect_lt(abs(kendall(z) - 1 / 3), 0.04)
  z <- rbtimeseries(5000, "AGaussian", "GARCH", "Gumbel", list(alpha = c(1, 0), beta = 0, dep = 2))
  expect_law(z[, 1], function(x) ifelse(x < 0, (1 + x) / 2, 1 - exp(-x) / 2))
  expect_law(z[, 2], "pnorm")
  par <- list(corr = 0, smooth = 0, dep = 0.5, scale = 1, shape = 3)
  expect_lt(abs(kendall(abs(rbtimeseries(2000, "double-Pareto", "ARMA", "Gaussian", par))) - 1 / 3), 0.04)
})

test_that("simulated expectiles approach the exact ones", {
  approximate <- expectiles(c(2, 0.2), c(0.9, 0.99), trueMethod = "approx", nrep = 20, ndata = 5e4)
  expect_close(approximate, 2 * egpd(c(0.9, 0.99), 5), 0.01)
})
