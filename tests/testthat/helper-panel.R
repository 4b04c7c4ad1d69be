# Rows in 40 clusters, with weights, some missing values, and a column that `a` determines.
panel <- withr::with_seed(1, {
  rows <- data.frame(a = runif(400), b = rnorm(400), group = gl(3, 1, 400), firm = rep(1:40, each = 10), year = 1:10)
  rows$y <- 1 + rows$a + rows$b + (1 + rows$a) * (rnorm(400) + rnorm(40)[rows$firm])
  rows <- transform(rows, w = 0.2 + rexp(400), twice = 2 * a, gappy = replace(b, c(3, 50, 51), NA))
  transform(rows, some = w * (runif(400) > 0.2))
})

# The arguments that lm() and expectile_regression() share.
panel_designs <- list(
  plain = alist(y ~ a + b + group),
  weighted = alist(y ~ a * group + b + offset(b^2), weights = w, offset = a),
  omitted = alist(y ~ a + gappy + group, subset = year > 1),
  excluded = alist(y ~ a + gappy + group, weights = w, na.action = na.exclude),
  aliased = alist(y ~ a + twice + b + group)
)

panel_fit <- function(design, fitter = "expectile_regression", ...) {
  do.call(fitter, c(panel_designs[[design]], data = quote(panel), ...))
}
