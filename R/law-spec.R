#' A law, as the core reads it
#' @param name One of the core's standard laws.
#' @param ... Its checked parameters.
#' @param location,scale Numbers that move it.
#' @noRd
new_law <- function(name, ..., location = 0, scale = 1) {
  list(name = name, parameters = as.double(c(...)), location = as.double(location), scale = as.double(scale))
}

# The law `first` with probability `weight`, and otherwise `second`.
mixed_law <- function(first, second, weight) {
  list(parts = list(first, second), weight = weight, location = 0, scale = 1)
}

# The population value of a measure from named_measure().
population_value <- function(law, measure, level) {
  call_core(rs_population, law = law, p = measure$p, level = level)
}

#' A process, as the core reads it
#' @param margins A list of laws, one for each component, or empty for an elliptical copula's own.
#' @param dynamics `c(ar, ma)`, `c(omega, alpha, beta)` for a GARCH, or the decay of a moving maximum.
#' @param copula From `elliptical_copula()`, or `list(name, theta)`.
#' @param ... Any of the further settings below.
#' @noRd
new_process <- function(margins, dynamics = c(0, 0), copula = list(name = "independent"), burn_in = 1000, ...) {
  settings <- list(
    scale = 1, common_sign = FALSE, positive = FALSE, root_of_losses = FALSE, power = NULL, margin = NULL,
    rounding = NULL
  )
  c(
    list(
      margins = margins, dynamics = as.double(dynamics), copula = copula,
      dimension = nrow(copula$root) %||% length(margins), burn_in = if (all(dynamics == 0)) 0 else burn_in
    ),
    utils::modifyList(settings, list(...))
  )
}

# A Gaussian copula, or a Student one if there is a `df`.
elliptical_copula <- function(scatter, df = NULL, arg = "par$sigma") {
  valid <- is.matrix(scatter) && is.numeric(scatter) && all(is.finite(scatter)) && isSymmetric(unname(scatter))
  root <- if (valid) tryCatch(chol(scatter), error = function(error) NULL)
  if (is.null(root)) {
    refuse_argument(arg, "a symmetric, positive definite matrix", scatter)
  }
  list(name = "elliptical", root = root, df = df)
}

# `count` series of `n` steps, as the columns of a matrix; each component has its own.
simulate_process <- function(process, n, count = 1) {
  check_size(as.double(n) * count * process$dimension, 24, "simulated values", "Simulate fewer.")
  matrix(call_core(rs_simulate, process = process, n = n, count = count, seed = draw_seed()), nrow = n)
}

# Uniform on (-1, 0) or standard exponential, with equal probabilities.
lopsided_law <- function() {
  mixed_law(new_law("beta", 1, 1, location = -1), new_law("exponential"), 0.5)
}
