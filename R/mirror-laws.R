#' Population expectiles and shortfalls
#'
#' The `e*()` functions give the expectile \eqn{e} with \eqn{\tau E(X - e)_+ = (1 - \tau) E(e - X)_+}, and
#' the `ES*()` functions the mean of the quantiles above \eqn{\tau}. The law must have a mean. One
#' solver serves them all, to a relative accuracy of 1e-9 for levels from 1e-10 to 1 - 1e-10. They
#' mirror the package Expectrem, with the GEV and symmetric Burr laws added.
#'
#' The laws that R also has follow its conventions. The others have these survival functions:
#'
#' | Law | \eqn{P(X > x)} |
#' |---|---|
#' | Burr | \eqn{(1 + x^a)^{-b}} |
#' | Dagum | \eqn{1 - (1 + x^{-a})^{-b}} |
#' | Frechet | \eqn{1 - \exp(-x^{-a})} |
#' | Reverse Frechet | \eqn{1 - \exp(-(1 - x)^a)} |
#' | GEV | \eqn{1 - \exp(-(1 + \gamma x)^{-1/\gamma})} |
#' | Generalized Pareto | \eqn{(1 + x/\alpha)^{-\alpha}} |
#' | Hall-Weiss | \eqn{x^{-\alpha}(1 + x^{-\beta})/2} |
#' | Inverse Gamma | that of \eqn{\lambda/G}, for a Gamma variable \eqn{G} of shape \eqn{\alpha} |
#' | Kumaraswamy | \eqn{(1 - x^a)^b} |
#' | Pareto | \eqn{x^{-\alpha}} |
#' | Symmetric Burr | \eqn{1/(2(1 + x^{1/\gamma}))} for \eqn{x > 0} |
#'
#' @param probs Numeric vector of levels, strictly between 0 and 1.
#' @param shape,shape1,shape2,a,b,k,alpha,gamma,df,df1,df2 Numbers: shapes and degrees of freedom.
#' @param mu,location,sigma,scale Numbers: the location and scale, of the logarithm for the log-normal.
#' @param beta A number: the scale of the Gumbel law, or the second shape of the Hall-Weiss law.
#' @param lambda A number: the rate of the exponential law, or the scale of the inverse Gamma law.
#' @param p A number: the probability of success.
#' @param start.pt,tol,maxiter,x0 Accepted for compatibility. The solver needs none of them.
#' @return A numeric vector with one value per level.
#' @examples
#' enorm(c(0.9, 0.999))
#' et(0.999, df = 4)
#' ESnorm(0.975)
#' @name population-values
NULL

population <- function(measure, probs, law) {
  structure(population_value(law, named_measure(measure), check_level(probs, "probs")), names = names(probs))
}

# Parameters are checked under the name that the caller knows them by.
positive <- function(value) {
  check_number(value, deparse(substitute(value)), above = 0)
}

# The incomplete gamma and beta functions lose their accuracy, and at last stop converging, as a shape grows.
bounded_shape <- function(value, above = 0) {
  check_number(value, deparse(substitute(value)), above, below = 2e6)
}

above_one <- function(value) {
  check_number(value, deparse(substitute(value)), above = 1)
}

#' @rdname population-values
#' @export
ebeta <- function(probs, shape1, shape2, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("beta", bounded_shape(shape1), bounded_shape(shape2)))
}

#' @rdname population-values
#' @export
eburr <- function(probs, a, b, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("burr", positive(a), positive(b)))
}

#' @rdname population-values
#' @export
echisq <- function(probs, df, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("gamma", bounded_shape(df) / 2, scale = 2))
}

#' @rdname population-values
#' @export
edagum <- function(probs, a, b, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("dagum", above_one(a), positive(b)))
}

#' @rdname population-values
#' @export
eexp <- function(probs, lambda = 1) {
  population("expectile", probs, new_law("exponential", scale = 1 / positive(lambda)))
}

#' @rdname population-values
#' @export
ef <- function(probs, df1, df2, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("fisher", bounded_shape(df1), bounded_shape(df2, 2)))
}

#' @rdname population-values
#' @export
efrechet <- function(probs, a, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("frechet", above_one(a)))
}

#' @rdname population-values
#' @export
egamma <- function(probs, shape, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("gamma", bounded_shape(shape)))
}

#' @rdname population-values
#' @export
egeom <- function(probs, p) {
  population("expectile", probs, new_law("geometric", check_number(p, "p", 0, 1)))
}

#' @rdname population-values
#' @export
egev <- function(probs, gamma, mu = 0, sigma = 1) {
  law <- new_law(
    "gev", check_number(gamma, "gamma", below = 1), location = check_number(mu, "mu"), scale = positive(sigma)
  )
  population("expectile", probs, law)
}

#' @rdname population-values
#' @export
egpd <- function(probs, alpha, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("gp", 1 / above_one(alpha)))
}

#' @rdname population-values
#' @export
ehallweiss <- function(probs, alpha, beta, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("hall_weiss", above_one(alpha), positive(beta)))
}

#' @rdname population-values
#' @export
einvgamma <- function(probs, alpha, lambda, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("inverse_gamma", bounded_shape(alpha, 1), scale = positive(lambda)))
}

#' @rdname population-values
#' @export
elaplace <- function(probs, location = 0, scale = 1) {
  law <- new_law("laplace", location = check_number(location, "location"), scale = positive(scale))
  population("expectile", probs, law)
}

#' @rdname population-values
#' @export
elnorm <- function(probs, mu = 0, sigma = 1, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("lognormal", check_number(mu, "mu"), positive(sigma)))
}

#' @rdname population-values
#' @export
elogis <- function(probs, mu = 0, sigma = 1, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("logistic", location = check_number(mu, "mu"), scale = positive(sigma)))
}

#' @rdname population-values
#' @export
enorm <- function(probs, mu = 0, sigma = 1, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("normal", location = check_number(mu, "mu"), scale = positive(sigma)))
}

#' @rdname population-values
#' @export
epareto <- function(probs, alpha, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("pareto", above_one(alpha)))
}

#' @rdname population-values
#' @export
esymburr <- function(probs, gamma) {
  population("expectile", probs, new_law("symmetric_burr", check_number(gamma, "gamma", 0, 1)))
}

#' @rdname population-values
#' @export
et <- function(probs, df, mu = 0, sigma = 1, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  law <- new_law("student", bounded_shape(df, 1), location = check_number(mu, "mu"), scale = positive(sigma))
  population("expectile", probs, law)
}

#' @rdname population-values
#' @export
eweibull <- function(probs, k, start.pt = "quantile", tol = 1e-08, maxiter = 100, x0 = NULL) {
  population("expectile", probs, new_law("weibull", positive(k)))
}

#' @rdname population-values
#' @export
ESexp <- function(probs, lambda = 1) {
  population("shortfall", probs, new_law("exponential", scale = 1 / positive(lambda)))
}

#' @rdname population-values
#' @export
ESfrechet <- function(probs, a) {
  population("shortfall", probs, new_law("frechet", above_one(a)))
}

#' @rdname population-values
#' @export
ESgev <- function(probs, gamma, mu = 0, sigma = 1) {
  law <- new_law(
    "gev", check_number(gamma, "gamma", below = 1), location = check_number(mu, "mu"), scale = positive(sigma)
  )
  population("shortfall", probs, law)
}

#' @rdname population-values
#' @export
ESgumbel <- function(probs, mu = 0, beta = 1) {
  population("shortfall", probs, new_law("gumbel", location = check_number(mu, "mu"), scale = positive(beta)))
}

#' @rdname population-values
#' @export
ESkumaraswamy <- function(probs, a, b) {
  population("shortfall", probs, new_law("kumaraswamy", positive(a), positive(b)))
}

#' @rdname population-values
#' @export
ESlnorm <- function(probs, mu = 0, sigma = 1) {
  population("shortfall", probs, new_law("lognormal", check_number(mu, "mu"), positive(sigma)))
}

#' @rdname population-values
#' @export
ESlogis <- function(probs, mu = 0, sigma = 1) {
  population("shortfall", probs, new_law("logistic", location = check_number(mu, "mu"), scale = positive(sigma)))
}

#' @rdname population-values
#' @export
ESnorm <- function(probs, mu = 0, sigma = 1) {
  population("shortfall", probs, new_law("normal", location = check_number(mu, "mu"), scale = positive(sigma)))
}

#' @rdname population-values
#' @export
ESpareto <- function(probs, alpha) {
  population("shortfall", probs, new_law("pareto", above_one(alpha)))
}

#' @rdname population-values
#' @export
ESrev_frechet <- function(probs, a) {
  population("shortfall", probs, new_law("reverse_frechet", positive(a)))
}

#' @rdname population-values
#' @export
ESsymburr <- function(probs, gamma) {
  population("shortfall", probs, new_law("symmetric_burr", check_number(gamma, "gamma", 0, 1)))
}

#' @rdname population-values
#' @export
ESt <- function(probs, df, mu = 0, sigma = 1) {
  law <- new_law("student", bounded_shape(df, 1), location = check_number(mu, "mu"), scale = positive(sigma))
  population("shortfall", probs, law)
}

#' @rdname population-values
#' @export
ESweibull <- function(probs, k) {
  population("shortfall", probs, new_law("weibull", positive(k)))
}
