# What the regressions share: from a formula and its data to a design, and from rows of that back to the data.

#' The data of a regression's `call`, read as lm() reads them
#' @param formula,data,na.action The caller's own arguments, which may be missing.
#' @param dense Whether the design is wanted.
#' @return The response `y`, the design `x`, the `weights` and the `offset`, and the `parts` that a fit stores.
#' @noRd
read_model <- function(call, formula, data, na.action, caller, dense = TRUE) {
  if (missing(formula) || !inherits(formula, "formula") || length(formula) != 3) {
    refuse("argument", "`formula` must be a formula with a response.", "Write it as in lm(): y ~ x1 + x2.")
  }
  data <- if (!missing(data)) with_frame_errors(data, "data")
  action <- if (missing(na.action)) getOption("na.action") else na.action
  frame_call <- call[c(1L, match(c("subset", "weights", "offset", "na.action"), names(call), 0L))]
  frame_call[[1]] <- quote(stats::model.frame)
  frame_call[c("formula", "data", "drop.unused.levels")] <- list(formula, quote(.expectail_data), TRUE)
  frame_call$row <- call("seq_len", call("NROW", formula[[2]]))
  # R's own actions copy the frame even if it is complete.
  actions <- list(na.omit = stats::na.omit, na.exclude = stats::na.exclude)
  known <- actions[vapply(names(actions), function(it) identical(action, it) || identical(action, actions[[it]]), TRUE)]
  if (length(known) > 0) {
    frame_call$na.action <- function(frame) if (anyNA(frame, TRUE)) known[[1]](frame) else frame
  }
  frame <- with_frame_errors(eval(frame_call, list(.expectail_data = data), caller), "data", smooth_advice(formula))
  rows <- frame[["(row)"]]
  frame[["(row)"]] <- NULL
  terms <- attr(frame, "terms")
  record <- model_response(frame, data)
  x <- if (dense) `rownames<-`(with_frame_errors(stats::model.matrix(terms, frame), "data"), NULL)
  lookup <- variable_lookup(data, terms)
  response <- lookup(formula[[2]])
  time <- rebased_time(model_time(data, response, all.vars(formula[[2]])), data)
  parts <- list(
    call = call, terms = terms, frame = frame, rows = rows, data_rows = NROW(response),
    labels = attr(frame, "row.names"), columns = intersect(covariate_names(terms, call), names(data)),
    variables = raw_variables(setdiff(covariate_names(terms, call), names(frame)), lookup, NROW(response), rows),
    xlevels = stats::.getXlevels(terms, frame), contrasts = attr(x, "contrasts"), na.action = attr(frame, "na.action"),
    padded = identical(names(known), "na.exclude"), doubts = record$doubts,
    times = row_times(time, rows)
  )
  list(
    y = record$values, x = x, weights = model_weights(frame), offset = model_offset(frame), parts = parts, time = time,
    data = data
  )
}

# The model frame that the call of a `fit` makes of other `data`. New cases need no response, weights or subset.
frame_of_data <- function(fit, data) {
  observed <- any(all.vars(fit$terms[[2]]) %in% names(data))
  terms <- if (observed) fit$terms else stats::delete.response(fit$terms)
  own <- as.list(fit$call)[intersect(c(if (observed) c("subset", "weights", "offset"), "na.action"), names(fit$call))]
  do.call(case_frame, c(list(fit, terms, data), own), quote = TRUE)
}

# The model frame of `data`, whose columns must be of the fitted kinds. Only an additive fit takes new levels.
case_frame <- function(fit, terms, data, ...) {
  arguments <- list(terms, data, xlev = if (!is_additive(fit)) fit$xlevels, ...)
  frame <- do.call(stats::model.frame, arguments, envir = environment(terms))
  # R takes all dates, times and durations for one kind, although their numbers have different units.
  unit <- function(values) c(intersect(class(values), c("Date", "POSIXct")), attr(values, "units"), "")[1]
  for (name in intersect(names(frame), names(fit[["frame"]]))) {
    units <- c(unit(fit$frame[[name]]), unit(frame[[name]]))
    if (all(nzchar(units)) && varies(units)) {
      stop(sprintf("`%s` was fitted as %s, and is now %s", name, units[1], units[2]))
    }
  }
  texts <- vapply(frame, is.character, TRUE) & is_additive(fit)
  stats::.checkMFClasses(attr(terms, "dataClasses"), replace(frame, texts, lapply(frame[texts], factor)))
  frame
}

# The design of a model `frame`. That of an additive fit has one column for each covariate.
design_of <- function(fit, frame) {
  if (is_additive(fit)) {
    return(`rownames<-`(covariate_codes(frame[fit$basis$columns], fit$xlevels), row.names(frame)))
  }
  stats::model.matrix(attr(frame, "terms"), frame, contrasts.arg = fit$contrasts)
}

as_variables <- function(data) {
  if (is.list(data) || is.environment(data) || is.null(data)) data else as.data.frame(data)
}

# A function that evaluates code as the formula's variables are.
variable_lookup <- function(data, terms) {
  data <- as_variables(data)
  function(code) eval(code, data, environment(terms))
}

# R's errors in reading a formula, as classed ones.
with_frame_errors <- function(code, arg, remedy = NULL) {
  tryCatch(code, error = function(error) {
    refuse("data", sprintf("`%s` does not suit the formula: %s", arg, conditionMessage(error)), remedy)
  })
}

# What to write in place of mgcv's smooth terms, if a `formula` has any.
smooth_advice <- function(formula) {
  if (grepl("\\b(s|te|ti|t2)\\(", deparse1(formula))) {
    paste(
      "Terms such as s(x) belong to mgcv. With tail_regression(model = \"additive\"), write x alone: every number gets",
      "a smooth curve, x:z a surface, and `cyclic` makes a curve periodic. In other models, use splines::ns(x, 4)."
    )
  }
}

# The record of the response. What was stated about the `data` holds for it too.
model_response <- function(frame, data) {
  for (column in names(Filter(holds_amounts, frame))) {
    # A few distinct numbers are the levels of a factor.
    if (column == names(frame)[1] || length(unique(frame[[column]])) > nrow(frame) / 2) {
      refuse_text_amounts(frame[[column]], sprintf("Column `%s` of `data`", column), seq_len(nrow(frame)))
    }
  }
  response <- frame[[1]]
  if ((is.numeric(response) || is_duration(response)) && NCOL(response) == 1) {
    response <- matrix(as_numbers(response), dimnames = list(NULL, names(frame)[1]))
    attr(response, "expectail_roles") <- attr(data, "expectail_roles")[c("missing", "losses")]
  }
  arg <- names(frame)[1]
  warn_of_doubts(check_single(clean_series(response, arg = arg, use = "response"), arg), arg, upper = FALSE)[[1]]
}

model_weights <- function(frame) {
  weights <- stats::model.weights(frame) %||% rep(1, nrow(frame))
  if (!is.numeric(weights) || length(weights) != nrow(frame)) {
    refuse_argument("weights", "one number for each row", weights)
  }
  for (row in utils::head(which(!is.finite(weights) | weights < 0), 1)) {
    refuse("data", sprintf("`weights` is %s in row %s.", weights[row], row.names(frame)[row]), "Give 0 or more.")
  }
  if (max(weights) == 0) {
    refuse("data", "All `weights` are 0.", "Give some rows a positive weight.")
  }
  as.double(weights)
}

model_offset <- function(frame) {
  offset <- with_frame_errors(stats::model.offset(frame), "offset") %||% numeric(nrow(frame))
  if (length(offset) != nrow(frame)) {
    refuse_argument("offset", "one number for each row", offset)
  }
  given_values(as.double(offset), FALSE, "The offset")
  as.double(offset)
}

# Refuses a design that has a missing or an infinite value, and gives the mean size of each column.
check_finite_design <- function(x) {
  sizes <- call_core(rs_column_sizes, x = x, rows = nrow(x))
  for (column in which(!(sizes < 1e300) %in% TRUE)) {
    given_values(x[, column], FALSE, sprintf("Covariate `%s`", colnames(x)[column]))
  }
  sizes
}

column_ranges <- function(x) {
  vapply(seq_len(ncol(x)), function(column) range(x[, column]), c(0, 0))
}

# Whether each row of `x` leaves one of the `ranges`, by more than the rounding of a basis that is evaluated again
# and by more than the share `margin` of that range.
beyond_ranges <- function(x, ranges, margin = 0) {
  slack <- (1e-9 + margin) * (ranges[2, ] - ranges[1, ])
  colSums(t(x) < ranges[1, ] - slack | t(x) > ranges[2, ] + slack) > 0
}

dropped_rows <- function(fit) {
  count <- length(fit$na.action)
  if (count > 0) sprintf(" (%s with missing values left out)", with_commas(count)) else ""
}

covariate_names <- function(terms, call) {
  unique(c(all.vars(stats::delete.response(terms)), all.vars(call[["offset"]])))
}

# Those of the `names` that have one plain value for each of `size` rows, at the `rows`.
raw_variables <- function(names, lookup, size, rows = seq_len(size)) {
  value_of <- function(name) tryCatch(lookup(as.name(name)), error = function(error) NULL)
  values <- sapply(names, value_of, simplify = FALSE)
  plain <- Filter(function(it) is.atomic(it) && is.null(dim(it)) && length(it) == size, values)
  lapply(plain, function(it) unname(if (inherits(it, c("ts", "zoo"))) as.vector(it)[rows] else it[rows]))
}

# The covariates of a fit's own rows, before any term transformed them. A fit in a format before 3 has none.
own_variables <- function(fit) {
  columns <- c(fit[["variables"]], fit[["frame"]])
  raw_variables(covariate_names(fit$terms, fit$call), function(name) columns[[as.character(name)]], length(fit$labels))
}

#' The cases of `newdata`, or else the fit's own
#' @return The design `x` in the user's terms and the `offset`, with NA where a covariate is missing, the `labels` and
#'   the raw `variables`.
#' @noRd
model_cases <- function(fit, newdata = NULL) {
  if (is.null(newdata)) {
    x <- own_design(fit)
    return(list(x = x, offset = own_offset(fit), labels = fit$labels, variables = own_variables(fit)))
  }
  terms <- stats::delete.response(fit$terms)
  with_frame_errors(arg = "newdata", {
    newdata <- as_variables(newdata)
    # A column of the data must not be replaced by an object of that name in the workspace.
    absent <- if (is.list(newdata)) setdiff(fit[["columns"]], names(newdata))
    if (length(absent) > 0) stop(sprintf("%s not found", column_list(absent)))
    lookup <- variable_lookup(newdata, terms)
    frame <- case_frame(fit, terms, newdata, na.action = stats::na.pass)
    x <- design_of(fit, frame)
    offset <- numeric(nrow(x)) + (stats::model.offset(frame) %||% 0)
    given <- lookup(fit$call[["offset"]]) %||% numeric(nrow(x))
  })
  if (nrow(x) == 0) {
    refuse("data", "`newdata` has no rows.", "Give one row for each case to predict.")
  }
  if (length(given) != nrow(x) || is.data.frame(newdata) && nrow(newdata) != nrow(x)) {
    refuse(
      "data", "`newdata` lacks a variable of the model, so the fitted data would take its place.",
      "Name columns in the formula and the offset, as in y ~ x and not d$y ~ d$x, and give them all in `newdata`."
    )
  }
  for (term in column_wide_terms(fit)) {
    alert(
      "terms", sprintf("`%s` depends on a whole column, so it means something else in `newdata`.", term),
      "Compute it as a column of the data first."
    )
  }
  names <- if (is.null(fit[["frame"]])) covariate_names(terms, fit$call) else names(own_variables(fit))
  variables <- raw_variables(names, lookup, nrow(x))
  list(x = x, offset = as.double(offset + given), labels = rownames(x), variables = variables)
}

# The terms, such as I(x - mean(x)), that give another value for the first or the last row alone.
column_wide_terms <- function(fit) {
  variables <- own_variables(fit)
  code <- as.list(attr(fit$terms, "predvars"))[-1]
  differs <- function(at, row) {
    alone <- variable_lookup(lapply(variables, `[`, row), fit$terms)(code[[at]])
    own <- fit$frame[[at]]
    is.numeric(own) && NROW(alone) == 1 && !isTRUE(all.equal(as.double(alone), as.double(as.matrix(own)[row, ])))
  }
  suspects <- if (length(variables) > 0) setdiff(which(vapply(code, is.call, TRUE)), 1)
  found <- Filter(function(at) {
    tryCatch(suppressWarnings(differs(at, 1) || differs(at, length(fit$labels))), error = function(error) FALSE)
  }, suspects)
  names(fit[["frame"]])[found]
}

own_design <- function(fit) {
  if (is_additive(fit)) fit$problem$x else stats::model.matrix(fit)
}

own_offset <- function(fit) {
  if (is.null(fit[["frame"]])) numeric(length(fit$labels)) else model_offset(fit$frame)
}

# `values` for the rows of a fit, by their names, and with NA for the rows that na.exclude() left out.
by_data_row <- function(values, fit) {
  values <- if (is.matrix(values)) `rownames<-`(values, fit$labels) else structure(values, names = fit$labels)
  stats::naresid(fit$na.action, values)
}
