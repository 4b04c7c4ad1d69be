# Tables of coefficients with their errors, for every kind of fit.

# A row for each coefficient, under broom's names. Infinite degrees of `freedom` give the normal law.
inference_table <- function(term, estimate, error, freedom = Inf) {
  df <- ifelse(is.na(error), NA, freedom)
  statistic <- ifelse(error > 0, estimate / error, NA)
  data.frame(
    term, estimate = unname(estimate), std.error = unname(error), statistic = unname(statistic),
    p.value = unname(2 * stats::pt(-abs(statistic), df)), df = unname(df)
  )
}

# The multiples of a standard error that make an interval. Without degrees of `freedom` there is none.
critical_values <- function(conf_level, freedom) {
  distinct <- unique(freedom[which(freedom > 0)])
  stats::qt((1 + conf_level) / 2, distinct)[match(freedom, distinct)]
}

# What confint() gives for the rows `parm` of a `table`, which have these `names`.
coefficient_limits <- function(table, parm, level, names = table$term) {
  level <- check_probability(level, "level")
  limits <- table$estimate + outer(critical_values(level, table$df) * table$std.error, c(-1, 1))
  dimnames(limits) <- list(names, limit_names(level))
  picked_limits(limits, parm, table$term)
}

# The rows `parm` of the `limits`, picked as R indexes a vector, or by their `terms`. Each must exist.
picked_limits <- function(limits, parm, terms = NULL) {
  if (missing(parm)) {
    return(limits)
  }
  names <- rownames(limits)
  valid <- if (is.numeric(parm)) {
    all(parm %in% 0:nrow(limits)) || all(-parm %in% 0:nrow(limits))
  } else if (is.logical(parm)) {
    !anyNA(parm) && length(parm) %in% c(1, nrow(limits))
  } else {
    is.null(parm) || is.character(parm) && all(parm %in% c(names, terms))
  }
  if (!valid) {
    refuse_argument("parm", "names of coefficients, their row numbers (all of one sign), or a flag for each", parm)
  }
  rows_of <- function(name) if (name %in% names) match(name, names) else which(terms == name)
  limits[if (is.character(parm)) unlist(lapply(parm, rows_of)) else parm, , drop = FALSE]
}

# Which of the `estimates` coef() and vcov() report: all if they are to be `complete`, and else those that exist.
reported <- function(estimates, complete) {
  check_flag(complete, "complete") | !is.na(estimates)
}

limit_names <- function(conf_level) {
  paste(format(50 * c(1 - conf_level, 1 + conf_level), trim = TRUE, digits = 5), "%")
}

# A `table` as summary.lm() has it, with any degrees of freedom last.
coefficient_matrix <- function(table, names = table$term) {
  normal <- !any(is.finite(table$df))
  headings <- c("Estimate", "Std. Error", if (normal) c("z value", "Pr(>|z|)") else c("t value", "Pr(>|t|)", "df"))
  values <- as.matrix(table[c("estimate", "std.error", "statistic", "p.value", if (!normal) "df")])
  `dimnames<-`(values, list(names, headings))
}

print_coefficients <- function(heading, table, digits) {
  cat("\n", heading, ":\n", sep = "")
  values <- coefficient_matrix(table)
  if (ncol(values) == 5) {
    values <- cbind(values[, 1:2, drop = FALSE], df = round(values[, 5], 1), values[, 3:4, drop = FALSE])
  }
  stats::printCoefmat(values, check_digits(digits), signif.stars = FALSE, cs.ind = 1:2, tst.ind = ncol(values) - 1)
}

# A `table` as tidy() gives it.
tidy_coefficients <- function(table, conf.int, conf.level) {
  limits <- coefficient_limits(table, level = check_probability(conf.level, "conf.level"))
  if (check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- list(unname(limits[, 1]), unname(limits[, 2]))
  }
  without_row_names(table[names(table) != "df" | any(is.finite(table$df))])
}
