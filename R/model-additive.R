# The additive regression: from a model frame to the core's fit, and from new rows to its cases.

is_additive <- function(fit) {
  identical(fit[["model"]], "additive")
}

# The entries of an additive fit to the `input` of `read_model()`.
additive_fit <- function(input, cyclic) {
  parts <- input$parts
  involved <- formula_covariates(parts$terms, parts$frame)
  x <- covariate_codes(parts$frame[rownames(involved)], parts$xlevels)
  counted <- input$weights > 0
  check_finite_design(x)
  problem <- c(
    list(model = "additive", x = x, weights = input$weights / mean(input$weights[counted])), input[c("y", "offset")],
    list(
      levels = unname(lengths(parts$xlevels[colnames(x)])), has_atom = atom_count(input$y[counted]) > 0,
      pairs = unname(row(involved)[involved & rep(colSums(involved) == 2, each = nrow(involved))]),
      orders = unlist(time_orders(parts))
    )
  )
  problem$periods <- check_cyclic(cyclic, problem)
  check_additive_size(problem)
  found <- call_core(rs_additive, problem = Filter(length, problem))
  terms <- term_table(found$terms, colnames(x), deparse1(parts$terms[[2]]))
  names <- coefficient_names(terms[terms$part == "location", ], parts$xlevels)
  cases <- call_core(rs_additive_cases, state = found$state, new = x, cases = nrow(x))
  c(found[c("state", "residuals", "used", "converged", "multiplies", "checks", "misfit")], list(
    coefficients = `names<-`(found$location_coefficients, names),
    scale_coefficients = `names<-`(found$scale_coefficients, names), effects = terms[names(terms) != "width"],
    location = cases$location + input$offset, scale = cases$scale, problem = problem,
    basis = list(columns = colnames(x)), ranges = column_ranges(x[counted, , drop = FALSE])
  ))
}

# Which of the covariates, in its rows, each term of a formula has.
formula_covariates <- function(terms, frame) {
  if (length(attr(terms, "term.labels")) == 0) refuse_no_covariate()
  involved <- `rownames<-`(attr(terms, "factors") > 0, names(frame)[seq_len(nrow(attr(terms, "factors")))])
  involved <- involved[rowSums(involved) > 0, , drop = FALSE]
  for (name in names(Filter(function(it) NCOL(it) > 1, frame[rownames(involved)]))) {
    refuse(
      "argument", sprintf("`%s` has several columns, and the additive model takes single covariates.", name),
      "Name each covariate alone, as in y ~ x. It gets a smooth curve."
    )
  }
  for (term in colnames(involved)[colSums(involved) > 2]) {
    refuse("argument", sprintf("`%s` joins more than two covariates.", term), "The additive model takes pairs only.")
  }
  involved
}

# A matrix of the covariates in a `frame`. A factor's levels are numbered from 0, and a new one comes after the last.
covariate_codes <- function(frame, xlevels) {
  codes <- lapply(names(frame), function(name) {
    values <- frame[[name]]
    known <- xlevels[[name]]
    if (is.null(known)) as.double(values) else ifelse(is.na(values), NA, match(values, known, length(known) + 1) - 1)
  })
  matrix(as.double(unlist(codes)), nrow(frame), length(frame), dimnames = list(NULL, names(frame)))
}

# The number of responses `y` that have the least value, if they are so many as to be an atom, and else 0.
atom_count <- function(y) {
  count <- sum(y == min(y, Inf))
  if (count >= max(least_for_tail, doubtful_share * length(y))) count else 0
}

# The period of each covariate of a `problem`, which is 0 unless it is `cyclic`.
check_cyclic <- function(cyclic, problem) {
  periods <- `names<-`(numeric(ncol(problem$x)), colnames(problem$x))
  cyclic <- if (is.list(cyclic)) unlist(cyclic) else cyclic
  named <- is.numeric(cyclic) && length(unique(names(cyclic))) == length(cyclic) && all(is.finite(cyclic) & cyclic > 0)
  if (!is.null(cyclic) && !named) {
    refuse_argument("cyclic", "positive periods, named by their covariates, as in c(day = 365.25)", cyclic)
  }
  for (name in names(cyclic)) {
    if (!name %in% names(periods)[problem$levels == 0]) {
      refuse(
        "argument", sprintf("`cyclic` names `%s`, which is no numeric covariate of `formula`.", name),
        sprintf("Those are %s.", enumerate(c(quoted(names(periods)[problem$levels == 0]), "none"[all(problem$levels > 0)])))
      )
    }
    if (max(diff(phases(problem$x[, name], cyclic[[name]]))) > 1 - far_outside) {
      refuse(
        "argument", sprintf("`%s` covers under a tenth of its period, %g.", name, cyclic[[name]]),
        "Give the period in the covariate's own units: days for dates, and seconds for times."
      )
    }
  }
  unname(replace(periods, names(cyclic), cyclic))
}

# The places of the `values` in their `period`, in order from 0 to 1, with one neighbour beyond each end.
phases <- function(values, period) {
  places <- sort(unique((values / period) %% 1))
  c(places[length(places)] - 1, places, places[1] + 1)
}

# The fewest rows that the location and the scale are fitted to.
least_additive_rows <- 25
# Only the largest factor is kept sparse. The time grows with the cube of the levels of the others, and of those in pairs.
most_dense_levels <- 400

check_additive_size <- function(problem) {
  y <- problem$y[problem$weights > 0]
  rows <- length(y) - atom_count(y)
  if (rows < least_additive_rows) {
    refuse(
      "data", sprintf("`data` has too few complete rows%s: %d.", if (problem$has_atom) " above the least response" else "", rows),
      sprintf("At least %d are needed, and a tail needs several hundred.", least_additive_rows)
    )
  }
  levels <- `names<-`(problem$levels, colnames(problem$x))
  for (name in names(which(levels > length(y) / 2))) {
    refuse(
      "data", sprintf("`%s` has %d levels in %d rows, so its effects cannot be told from noise.", name, levels[name], length(y)),
      "If it only names the rows, drop it from `formula`."
    )
  }
  paired <- matrix(levels[problem$pairs], 2)
  if (sum(levels) - max(levels) + sum(apply(replace(paired, paired == 0, 6), 2, prod)) > most_dense_levels) {
    refuse(
      "data", "The factors have too many levels: only one may have hundreds, and it cannot be in a pair.",
      "Merge rare levels, give a number such as a year as a number, or join two factors by interaction()."
    )
  }
  check_size(length(y), 160 * ncol(problem$x) + 600, "rows", "Use fewer rows or covariates.")
}

# The core's rows of `terms`, with the names of the `covariates`. Two more stand for the fitted location and scale.
term_table <- function(terms, covariates, response) {
  names <- c(covariates, "(fitted location)", "(fitted scale)")
  term <- paste0(names[terms$first], c("", paste0(":", names))[terms$second + 1])
  data.frame(terms["part"], term, terms[c("first", "second", "width", "size", "evidence")])
}

coefficient_names <- function(terms, xlevels) {
  of_term <- function(term, width) {
    paste0(term, if (term %in% names(xlevels)) c(xlevels[[term]], "(new)") else paste0(".", seq_len(width)))
  }
  c("(Intercept)", unlist(Map(of_term, terms$term, terms$width), use.names = FALSE))
}

#' The location and scale of an additive fit at the covariates `x`
#' @return With them, whether each row is `outside` the fitted range, and whether it has an `unseen` level.
#' @inheritParams regression_cases
#' @noRd
additive_cases <- function(fit, x, margin) {
  problem <- fit$problem
  plain <- problem$levels == 0 & problem$periods == 0
  outside <- beyond_ranges(x[, plain, drop = FALSE], fit$ranges[, plain, drop = FALSE], margin)
  for (at in which(problem$periods > 0)) {
    seen <- phases(problem$x[problem$weights > 0, at], problem$periods[at])
    place <- (x[, at] / problem$periods[at]) %% 1
    before <- findInterval(place, seen, all.inside = TRUE)
    outside <- outside | pmin(place - seen[before], seen[before + 1] - place) > far_outside
  }
  unseen <- colSums(t(x) == problem$levels & problem$levels > 0) > 0
  c(call_core(rs_additive_cases, state = fit$state, new = x, cases = nrow(x)), list(outside = outside, unseen = unseen))
}
