# The tests of lmtest and car. Their default methods would misread several levels, aliased columns and a single index.

# A method that a `package` has for one of its generics, whether or not it is exported.
method_in <- function(package, generic, class = "default") {
  utils::getS3method(generic, class, envir = asNamespace(package))
}

# A plain list that the default methods read as a fit with one named vector of coefficients.
flat_fit <- function(fit) {
  coefficients <- structure(c(fit$coefficients), names = level_terms(fit))
  c(list(coefficients = coefficients), fit[c("terms", "df.residual", "nobs")])
}

# The matrix that `vcov.` stands for. Only a function has a use for further arguments.
given_covariance <- function(.fit, .vcov, .complete, ...) {
  check_call(.fit, ..., .known = if (is.function(.vcov)) dots_names(...))
  if (is.function(.vcov)) .vcov(.fit, ...) else .vcov %||% stats::vcov(.fit, complete = .complete)
}

# Refuses a fit whose coefficients do not match the columns of its design one to one.
check_whole_terms <- function(fit, what) {
  check_format(fit)
  check_one_level(fit, what, "car::linearHypothesis() takes several levels.")
  aliased <- names(which(is.na(fit$coefficients)))
  if (length(aliased) > 0) {
    refuse(
      "data", sprintf("%s needs every coefficient, but the other terms determine %s.", what, column_list(aliased)),
      "Drop that from the formula, or use car::linearHypothesis() with `singular.ok = TRUE`."
    )
  }
}

#' @exportS3Method lmtest::coeftest
coeftest.expectail_expectile_fit <- function(x, vcov. = NULL, df = NULL, ..., save = FALSE) {
  covariance <- given_covariance(x, vcov., TRUE, ...)
  structure(lmtest::coeftest(flat_fit(x), covariance, df), object = if (check_flag(save, "save")) x)
}

#' @exportS3Method lmtest::coefci
coefci.expectail_expectile_fit <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ...) {
  covariance <- given_covariance(x, vcov., TRUE, ...)
  picked_limits(lmtest::coefci(flat_fit(x), NULL, level, covariance, df), parm %||% TRUE)
}

#' @exportS3Method lmtest::waldtest
waldtest.expectail_expectile_fit <- function(object, ..., vcov = NULL, test = "F") {
  for (fit in Filter(function(it) inherits(it, class(object)), list(object, ...))) check_whole_terms(fit, "waldtest()")
  vcov <- vcov %||% function(fit) stats::vcov(fit, complete = FALSE)
  lmtest::waldtest.default(object, ..., vcov = vcov, test = test)
}

#' @exportS3Method car::linearHypothesis
linearHypothesis.expectail_expectile_fit <- function(model, hypothesis.matrix, rhs = NULL, test = "F", vcov. = NULL,
                                                     ..., suppress.vcov.msg = is.null(vcov.)) {
  check_call(model, ..., .known = names(formals(method_in("car", "linearHypothesis"))))
  car::linearHypothesis(
    flat_fit(model), hypothesis.matrix, rhs, test, given_covariance(model, vcov., FALSE), ...,
    suppress.vcov.msg = suppress.vcov.msg
  )
}

#' @exportS3Method car::deltaMethod
deltaMethod.expectail_expectile_fit <- function(object, g., vcov. = NULL, ..., envir = parent.frame()) {
  check_call(object, ..., .known = c("parameterNames", names(formals(method_in("car", "deltaMethod")))))
  fit <- flat_fit(object)
  fit$coefficients <- fit$coefficients[!is.na(fit$coefficients)]
  method_in("car", "deltaMethod", "lm")(fit, g., given_covariance(object, vcov., FALSE), ..., envir = envir)
}

#' @exportS3Method car::Anova
Anova.expectail_expectile_fit <- function(mod, type = "II", test.statistic = "F", vcov. = NULL, ...) {
  check_call(mod, ..., .known = c("singular.ok", "error.df"))
  check_whole_terms(mod, "Anova()")
  method_in("car", "Anova")(mod, type, test.statistic, given_covariance(mod, vcov., FALSE), ...)
}

# The fit's own covariance would mix collinearity with unequal variances.
#' @exportS3Method car::vif
vif.expectail_expectile_fit <- function(mod, ...) {
  check_call(mod, ...)
  check_whole_terms(mod, "vif()")
  method_in("car", "vif")(working_lm(mod, "vif()"))
}

#' @exportS3Method car::Anova
Anova.expectail_regression <- function(mod, ...) {
  check_fixed_columns(mod)
  if (mod$model == "single_index") {
    refuse("argument", "A single index has a direction, and no coefficient for each column.", "Use summary().")
  }
  NextMethod()
}

#' @exportS3Method car::vif
vif.expectail_regression <- Anova.expectail_regression

#' @exportS3Method car::Boot
Boot.expectail_regression <- function(object, f, labels, R, method = "case", ...) {
  # Centred residuals would move the fit to another level.
  check_choice(method, "case", "method")
  check_all_rows(object, "Boot()")
  NextMethod()
}

#' @exportS3Method car::Boot
Boot.expectail_expectile_fit <- Boot.expectail_regression
