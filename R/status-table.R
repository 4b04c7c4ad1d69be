# The words for each status of the core, and for the few that only R gives. The texts stand in the `status`
# column of stored results, so they never change. Other code names a status by its code.

within_fitted_data <- "Keep the covariates of `newdata` within those of the fitted data."

# The text of each status, and its remedy if it has one of its own.
statuses <- list(
  Ok = "ok",
  Constant = "the data are constant",
  TiedTail = c("too few distinct values above the threshold", "Use a larger `k`, or more observations in `x`."),
  SmallK = c("k is too small for this estimator", "Use a larger `k`, or more observations in `x`."),
  ThresholdNotPositive = c("the threshold is not positive", "Use a smaller `k`, or via_splice() or the \"ml\" index."),
  NoMaximum = "the likelihood has no maximum",
  NoMean = c(
    "the tail index is 1 or more, so the mean is infinite",
    "Quantiles exist for any tail: see extreme_quantile()."
  ),
  IndexPastPower = c("the tail index is 1/(p - 1) or more, so the Lp-quantile does not exist", "Use a smaller `p`."),
  IndexNotPositive = c("the tail index is not positive", "via_splice() serves every kind of tail."),
  IndexNotNegative = c("the tail index is not negative", "via_splice() serves every kind of tail."),
  EndpointBelowMean = "the endpoint is below the mean",
  ReplicatesFailed = "no interval: most bootstrap replicates failed",
  LawsVariance = "no interval: the tail index is 1/2 or more",
  LpVariance = "no interval: the tail index is 1/(2(p - 1)) or more",
  NoSecondOrder = "the second-order parameters cannot be estimated",
  NoCorrection = "the bias correction is undefined",
  NoMatchingLevel = "no level matches",
  NoJointLoss = "the firm has no loss when the market is in distress",
  ShortPath = "too few values of k have an estimate to choose among",
  Collinear = "the covariates are collinear",
  ScaleNotPositive = c("the fitted scale is not positive", within_fitted_data),
  TooCensored = c(
    "too few responses lie above the censoring point to fit every covariate",
    "Merge or drop the groups that are nearly all censored, or use fewer covariates."
  ),
  NoDirection = "the response has no trend in the covariates to give a direction",
  NoConvergence = "the ARMA-GARCH fit did not converge",
  NoInput = "an estimate that it rests on is missing",
  NotAvailable = "the method does not apply to this measure",
  NoVariance = "no interval: its variance is undefined",
  Overflow = "the result is too large to represent",
  LargeK = c("k is not below the number of observations", "Use a smaller `k` or `level_k`."),
  NoDistress = c("no loss of the market lies beyond the level", "via_splice() reaches beyond the data."),
  OneCluster = c("the market's worst days lie in too few blocks of time", "Use a larger `k`, or shorter `blocks`."),
  Stale = c("the series stands still too often for a volatility model", "Use a longer series, or weekly losses."),
  NoScore = c("the shortfall is not a loss, so it has no score", "Shift the data, so that large losses are positive."),
  OneRun = c("the exceedances form a single run", "Keep the data in time order, unsorted, or use a larger `k`."),
  Censored = c("the method cannot allow for censored or truncated claims", "Use via_splice(), the default."),
  Internal = c(
    "an internal error", "This is a fault in expectail, not in the call. Another `method` or `k` may avoid it."
  ),
  InfiniteVariance = c("the tail index is 1/2 or more, so the variance is infinite", "Give the layer a `limit`."),
  ExcludedRow = "the row was left out for a missing value",
  MissingCovariate = c("a covariate is missing", within_fitted_data),
  IndexOutside = c("the index is outside the fitted range", within_fitted_data)
)

status_texts <- vapply(statuses, `[`, "", 1)

status_text <- function(code) {
  status_texts[[code]]
}

is_ok <- function(status) {
  status == status_texts[["Ok"]]
}

# The texts of the core's statuses at `positions`.
core_statuses <- function(positions = TRUE) {
  unname(status_texts[core_codes()$status])[positions]
}

# The remedy for a status with this `text`, or else `otherwise`.
status_remedy <- function(text, otherwise = "Try another `k` or `method`.") {
  entry <- statuses[[match(text, status_texts)]]
  if (length(entry) > 1) entry[2] else otherwise
}
