#' Realised loss of forecasts
#'
#' The score of a forecast \eqn{r} of the Lp-quantile at level \eqn{\tau}, when \eqn{x} is observed, is
#' \eqn{|\tau - 1\{x \le r\}|\,|x - r|^p}. The true value minimises its mean, the realised loss, so lower is better.
#' A shortfall \eqn{e > 0} is scored with its quantile \eqn{v}, by
#' \eqn{(x - v)_+ / ((1 - \tau) e) + v/e + \log e - 1} (Fissler and Ziegel 2016). That can be negative, and only its
#' differences have a meaning.
#'
#' `summary()` of a backtest compares methods, for each series and level, on the windows that they share. A `k`
#' that fails in 2% more of the windows than its method's most reliable `k` is left out, and has no loss. With
#' several `k` there are two losses for a method:
#' * In *hindsight*, at the `k` with the lowest loss. The papers rank methods this way, but nobody could have known
#'   that `k` in advance.
#' * The *honest* loss, with each window's `k` chosen by the losses that were known before it.
#'
#' @param forecast A numeric vector, or a matrix or data frame with one column for each forecaster. A backtest gives
#'   its table of losses.
#' @param observed The values that were forecast. If both have dates they are matched by those, and otherwise by row.
#' @param level A level, or one for each observation.
#' @param p A number: 2 for expectiles, 1 for quantiles.
#' @param average Logical. Should the mean be given, over the observations that have every forecast, and not each
#'   score?
#' @param quantile For forecasts of the shortfall, their quantiles, in the same form. `p` is then ignored.
#' @param object A backtest.
#' @param ... Must be empty.
#' @return `score_forecasts()` gives a number for each forecaster. `summary()` gives a data frame of `series`,
#'   `method`, `level`, `k`, `loss`, the `windows` that count and the number `failed`. Its attribute `"ranking"`,
#'   which it prints, has `hindsight_k`, `hindsight_loss` and `honest_loss` for each method.
#' @examples
#' score_forecasts(c(2, 2, 2), observed = c(0, 1, 3), level = 0.9)
#' dax <- as_losses(EuStockMarkets)[, "DAX"]
#' summary(backtest(dax, 0.99, 1500, list(via_splice(), via_weissman()), k = seq(40, 160, 20)))
#' @export
score_forecasts <- function(forecast, observed, level, p = 2, average = TRUE, quantile = NULL) {
  if (!missing(forecast) && inherits(forecast, "expectail_backtest")) {
    check_format(forecast)
    return(loss_table(forecast))
  }
  contest <- outside_contest(forecast, "forecast", observed, level, p, quantile)
  scores <- score_matrix(contest)
  if (check_flag(average, "average")) {
    complete <- stats::complete.cases(scores)
    check_length(sum(complete), 1, "`forecast`, where it and `observed` are not missing,")
    scores <- t(colMeans(scores[complete, , drop = FALSE]))
  }
  if (ncol(scores) == 1) as.vector(scores) else if (average) scores[1, ] else scores
}

score_matrix <- function(contest) {
  forecasts <- contest$forecasts
  forecasts[] <- call_core(
    rs_score,
    forecast = forecasts, quantile = contest$quantiles, observed = contest$observed, level = contest$level,
    p = contest[["p"]]
  )
  if (any(is.infinite(forecasts))) {
    refuse("undefined", "The scores are too large to represent.", "Use a smaller `p`, or larger units.")
  }
  replace(forecasts, is.nan(forecasts), NA)
}

new_scorecard <- function(compared) {
  zeros <- numeric(length(compared))
  list(
    compared = compared, totals = zeros, record = zeros, failures = zeros, reasons = 0, cautions = 0, windows = 0,
    pending = numeric(), parts = list()
  )
}

# Adds a block of windows, and keeps its forecasts at the k that the earlier windows chose.
add_scores <- function(card, block, job) {
  width <- max(length(job[["k"]]), 1)
  found <- call_core(
    rs_add_scores,
    forecast = block$forecast, observed = block$observed, level = job$levels$level, p = job$measure$p, width = width,
    compared = as.integer(card$compared), totals = card$totals, record = card$record, pending = card$pending,
    quantile = as.double(block$quantile), horizon = job$horizon
  )
  part <- lapply(block[forecast_fields], function(values) if (length(values) > 0) values[found$chosen])
  part$k <- part[["k"]] %||% job[["k"]][(found$chosen - 1) %% width + 1]
  card$parts <- c(card$parts, list(c(part, list(shared = found$shared, checks = block$checks))))
  card[c("totals", "record", "pending", "lags")] <- list(found$totals, found$record, found$pending, block$lags)
  add_counts(card, block)
}

add_counts <- function(card, block) {
  card[c("failures", "reasons")] <- list(card$failures + block$failures, card$reasons + block$reasons)
  card[c("cautions", "last_cautions")] <- list(card$cautions + block$cautions, block$last_cautions)
  card$windows <- card$windows + length(block$observed)
  card
}

compared_cells <- function(card, job) {
  failures <- matrix(card$failures, max(length(job[["k"]]), 1))
  fewest <- rep(apply(failures, 2, min), each = nrow(failures))
  card$failures <= fewest + 0.02 * card$windows & card$failures < card$windows
}

finish_scorecard <- function(card, job) {
  shared <- matrix(field_of(card$parts, "shared"), length(job$levels$level))
  counts <- rep(rowSums(shared), each = length(card$totals) / nrow(shared))
  checks <- matrix(field_of(card$parts, "checks"), ncol = 5, byrow = TRUE)
  colnames(checks) <- c("scale", "gamma", "kpss", "ljung_box", "ljung_box_squares")
  spent <- c(sum(job$filter$orders[1:2]), sum(job$filter$orders[3:4]))
  freedom <- rep(pmax(card$lags - spent, 1), each = nrow(checks))
  checks[, 4:5] <- stats::pchisq(checks[, 4:5], freedom, lower.tail = FALSE)
  list(
    loss = ifelse(card$compared & counts > 0, card$totals / counts, NA_real_), failures = card$failures,
    reasons = card$reasons, shared = shared, honest = join_blocks(card$parts), checks = checks,
    cautions = caution_shares(card$cautions / card$windows, job),
    next_cautions = caution_shares(card$last_cautions, job)
  )
}

# The honest forecasts of one series at the level in `position`: a row for each window, a column for each method.
honest_forecasts <- function(one, job, position, field = "forecast") {
  methods <- names(job$requests)
  values <- matrix(one$honest[[field]], ncol = length(one$time))
  own <- values[(position - 1) * length(methods) + seq_along(methods), , drop = FALSE]
  structure(t(own), dimnames = list(NULL, methods))
}

by_backtest_series <- function(x, make) {
  tables <- Map(function(name, one) cbind(series = name, make(one)), names(x$series), x$series)
  do.call(rbind, c(unname(tables), make.row.names = FALSE))
}

loss_table <- function(x) {
  cells <- grid_cells(x$job)
  by_backtest_series(x, function(one) {
    windows <- rep(rowSums(one$shared), each = nrow(cells) / nrow(one$shared))
    cbind(cells, loss = one$loss, windows = as.integer(windows), failed = as.integer(one$failures))
  })
}

ranking_table <- function(x) {
  job <- x$job
  width <- max(length(job[["k"]]), 1)
  cells <- grid_cells(job)
  by_backtest_series(x, function(one) {
    best <- apply(matrix(one$loss, width), 2, function(losses) c(which.min(losses), 1)[1])
    best <- best + width * (seq_along(best) - 1)
    honest <- unlist(lapply(seq_along(job$levels$level), function(position) {
      contest <- backtest_contest(one, job, position)
      colMeans(score_matrix(contest)[one$shared[position, past_windows(one)], , drop = FALSE])
    }), use.names = FALSE)
    scored <- !is.na(one$loss[best])
    uses_k <- vapply(job$requests, function(request) abilities(request$method)$extrapolates, TRUE)
    table <- data.frame(
      level = cells$level[best], method = cells$method[best],
      windows = rep(as.integer(rowSums(one$shared)), each = length(job$requests)),
      honest_loss = ifelse(scored, honest, NA), hindsight_loss = one$loss[best],
      hindsight_k = ifelse(scored & uses_k, cells$k[best], NA)
    )
    table[order(match(table$level, table$level), table$honest_loss), ]
  })
}

#' @rdname score_forecasts
#' @export
summary.expectail_backtest <- function(object, ...) {
  check_call(object, ...)
  structure(
    loss_table(object),
    class = c("expectail_backtest_summary", "data.frame"), ranking = ranking_table(object),
    notes = backtest_caution_notes(object)
  )
}

#' @export
`[.expectail_backtest_summary` <- function(x, ...) {
  structure(x, class = "data.frame", ranking = NULL, notes = NULL)[...]
}

#' @export
print.expectail_backtest_summary <- function(x, digits = 4, rows = 40, ...) {
  check_print_call(x, ...)
  ranking <- attr(x, "ranking")
  if (is.null(ranking)) {
    return(NextMethod())
  }
  several_k <- varies(x$k)
  if (!several_k) {
    ranking <- cbind(ranking[c("series", "level", "method", "windows")], loss = ranking$honest_loss)
  }
  say("Realised loss on the windows that the methods share, best first")
  cat("\n")
  print_table(ranking[names(ranking) != "series" | varies(ranking$series)], digits, rows)
  cat("\n")
  say_notes(c(
    if (several_k) "The hindsight k was chosen with the outcomes known; the honest loss takes k from past losses.",
    if (any(x$failed > 0)) sprintf("%s forecasts failed.", with_commas(sum(x$failed))),
    attr(x, "notes"),
    "compare_forecasts() tells which differences are significant."
  ))
  invisible(x)
}
