#' Designs for simulation studies
#'
#' A design says how to draw a sample. The named ones cover the marginal models of the five papers.
#'
#' @section Independent laws:
#' | `name` | Law | Default `gamma` |
#' |---|---|---|
#' | `"student"` | Student with \eqn{1/\gamma} degrees of freedom | 0.25 |
#' | `"frechet"` | \eqn{F(x) = \exp(-x^{-1/\gamma})} | 0.25 |
#' | `"pareto"` | \eqn{1 - F(x) = x^{-1/\gamma}} | 0.25 |
#' | `"burr"` | \eqn{1 - F(x) = (1 + x^{-\rho/\gamma})^{1/\rho}}, for the second-order parameter `rho` | 0.25 |
#' | `"symmetric_burr"`, `"symmetric_pareto"`, `"symmetric_frechet"` | Those laws with a random sign | 0.25 |
#' | `"gp"` | Generalized Pareto | 0.25 |
#' | `"gev"` | Generalized extreme value | -1/3 |
#' | `"beta"` | Beta(3, \eqn{-1/\gamma}) | -0.4 |
#' | `"power"` | \eqn{1 - F(x) = (5 - x)^{-1/\gamma}/3} | -1/3 |
#' | `"normal"`, `"exponential"`, `"lognormal"`, `"laplace"` | The standard forms | none |
#'
#' With `correlation`, the law is the margin of a transformed Gaussian AR(1) series. Models (iv) to (vi) of Daouia,
#' Padoan and Stupfler (2024) are `"beta"`, `"power"` and `"gev"` with 0.95, 0.5 and 0.8.
#'
#' @section Series:
#' `"ar"`, `"arma"`, `"arch"` and `"garch"` are models (a) to (d) of Davison, Padoan and Stupfler (2023): an AR(1)
#' with coefficient 0.8 and Student 3 innovations; an ARMA(1,1) with 0.95 and 0.9 and symmetric Pareto ones; and
#' Gaussian models with variance \eqn{0.4 + 0.6 Y^2} and \eqn{0.1 + 0.4 Y^2 + 0.4 \sigma^2}. `"ar_pair"`,
#' `"arma_pair"`, `"arch_pair"` and `"garch_pair"` are their models (e) to (h) of a firm and a market. Measures
#' other than the marginal shortfall concern the firm.
#'
#' @param name A string from the lists below, or a function of `n` that returns a sample: a vector, or a matrix with
#'   columns for a firm and a market.
#' @param gamma The tail index, a number, for the laws that have a default.
#' @param rho A negative number, for `"burr"`.
#' @param location,scale Numbers that move an independent law.
#' @param correlation A number in (-1, 1): that of the Gaussian AR(1) series behind an independent law.
#' @param rounding `NULL`, or a positive number to whose multiples a named design's values are rounded.
#' @return A list of class `expectail_design`, for [simulation_study()].
#' @examples
#' study_design("student", gamma = 0.4)
#' study_design("beta", correlation = 0.95)
#' study_design(function(n) stats::rgamma(n, 2))
#' @export
study_design <- function(name, gamma = NULL, rho = -1, location = 0, scale = 1, correlation = 0, rounding = NULL) {
  given <- setdiff(names(match.call())[-1], "name")
  settings <- Filter(Negate(is.null), mget(given, environment()))
  own <- is.function(name)
  series <- if (!own) series_designs()
  name <- if (own) name else check_choice(name, c(names(default_indices), light_laws, names(series)), "name")
  allowed <- if (!own) {
    c(
      "rounding", if (!name %in% names(series)) c("location", "scale", "correlation"),
      if (name %in% names(default_indices)) "gamma", if (name == "burr") "rho"
    )
  }
  unused <- setdiff(names(settings), allowed)
  if (length(unused) > 0) {
    refuse("argument", sprintf("This design has no setting %s.", column_list(unused, 8L)), "Leave it out.")
  }
  if (own) {
    return(new_design("own generator", generator = name))
  }
  law <- if (!name %in% names(series)) design_law(name, gamma, rho, location, scale)
  process <- series[[name]] %||% copula_series(law, check_number(correlation, "correlation", -1, 1))
  process["rounding"] <- list(if (!is.null(rounding)) check_number(rounding, "rounding", 0))
  shown <- paste(names(settings), "=", vapply(settings, format, "", digits = 3), collapse = ", ")
  label <- if (length(settings) > 0) sprintf("%s(%s)", name, shown) else name
  new_design(label, process = process, law = if (is.null(rounding)) law)
}

# `law` is the exact margin, where one is known.
new_design <- function(label, process = NULL, law = NULL, generator = NULL) {
  structure(
    list(label = label, process = process, law = law, generator = generator),
    class = "expectail_design", format_version = format_version
  )
}

#' @export
print.expectail_design <- function(x, ...) {
  check_print_call(x, ...)
  cat("<expectail design> ", x$label, "\n", sep = "")
  invisible(x)
}

default_indices <- c(
  student = 0.25, frechet = 0.25, pareto = 0.25, burr = 0.25, symmetric_burr = 0.25, symmetric_pareto = 0.25,
  symmetric_frechet = 0.25, gp = 0.25, gev = -1 / 3, beta = -0.4, power = -1 / 3
)

light_laws <- c("normal", "exponential", "lognormal", "laplace")

design_law <- function(name, gamma, rho, location, scale) {
  if (name %in% names(default_indices)) {
    sign <- if (name %in% c("gp", "gev")) 0 else sign(default_indices[[name]])
    gamma <- check_number(gamma %||% default_indices[[name]], "gamma", -10 * (sign <= 0), 10 * (sign >= 0))
  }
  if (!is.null(gamma) && gamma != 0 && abs(gamma) < 1e-4) {
    refuse_argument("gamma", "at least 0.0001 in size", gamma)
  }
  rho <- check_number(rho, "rho", -1000, -0.001)
  law <- switch(name,
    burr = new_law("burr", -rho / gamma, -1 / rho),
    beta = new_law("beta", 3, -1 / gamma),
    power = new_law("beta", 1, -1 / gamma, location = 5 - 3^-gamma, scale = 3^-gamma),
    lognormal = new_law("lognormal", 0, 1),
    new_law(name, if (name %in% c("gp", "gev", "symmetric_burr")) gamma else 1 / gamma)
  )
  scale <- check_number(scale, "scale", 0)
  law$location <- check_number(location, "location") + scale * law$location
  law$scale <- scale * law$scale
  law
}

copula_series <- function(law, correlation) {
  if (correlation == 0) {
    return(new_process(list(law)))
  }
  new_process(margins = list(new_law("normal")), c(correlation, 0), scale = sqrt(1 - correlation^2), margin = law)
}

series_designs <- function() {
  pareto <- new_law("symmetric_pareto", 3)
  normal <- new_law("normal")
  student_copula <- elliptical_copula(matrix(c(1, 0.8, 0.8, 1), 2), 3)
  gumbel <- function(theta) list(name = "gumbel", theta = theta)
  list(
    ar = new_process(list(new_law("student", 3)), c(0.8, 0)),
    arma = new_process(list(pareto), c(0.95, 0.9)),
    arch = new_process(list(normal), c(0.4, 0.6, 0)),
    garch = new_process(list(normal), c(0.1, 0.4, 0.4)),
    ar_pair = new_process(list(), c(0.8, 0), student_copula, root_of_losses = TRUE),
    arma_pair = new_process(list(pareto, pareto), c(0.95, 0.9), gumbel(2), root_of_losses = TRUE),
    arch_pair = new_process(list(lopsided_law(), normal), c(0.4, 0.6, 0), student_copula),
    garch_pair = new_process(list(lopsided_law(), normal), c(0.1, 0.4, 0.4), gumbel(5))
  )
}

# One sample as a matrix, with a second column for the market if it is `paired`.
draw_sample <- function(design, n, paired) {
  values <- if (is.null(design$generator)) simulate_process(design$process, n) else design$generator(n)
  if (is.data.frame(values)) values <- as.matrix(values)
  if (!is.numeric(values) || NROW(values) != n || !all(is.finite(values)) || !NCOL(values) %in% (1 + paired):2) {
    shape <- if (paired) "a matrix of two columns and `n` rows of" else "`n`"
    found <- sprintf("For n = %.0f it gave %s.", n, describe(values))
    refuse("data", sprintf("The generator must return %s finite numbers.", shape), found)
  }
  matrix(as.double(values), n)[, seq_len(1 + paired), drop = FALSE]
}
