# Prices wander in small steps, and losses or returns do not. That tells one passed for the other.

# The mean squared step over the variance (von Neumann's ratio): near 2 for independent values, and
# of order 1 / n for a random walk.
step_ratio <- function(values) {
  sum(diff(values)^2) / sum((values - mean(values))^2)
}

looks_like_prices <- function(values) {
  n <- length(values)
  # Nearly all losses fail on their last few values, so that the hint costs them no time.
  last <- values[seq.int(to = n, length.out = min(n, 5L))]
  if (n < 30 || min(last) <= 0 || max(last) > 2 * min(last)) {
    return(FALSE)
  }
  recent <- utils::tail(values, 1000)
  if (min(recent) <= 0) {
    return(FALSE)
  }
  steps <- diff(log(recent))
  # Claims that are sorted by size move in small steps too, but only one way.
  both_ways <- min(mean(steps > 0), mean(steps < 0)) > 0.2
  both_ways && mean(abs(steps)) < 0.1 && step_ratio(log(recent)) < min(0.5, 60 / length(recent))
}

# Warns about positive prices that look like gross returns or sizes of losses.
hint_at_returns <- function(values, arg) {
  independent <- function(prices) length(prices) >= 50 && isTRUE(step_ratio(log(prices[!is.na(prices)])) > 1.4)
  suspect <- Position(independent, values)
  if (!is.na(suspect)) {
    alert(
      "returns",
      sprintf("%s does not look like prices: each value is unrelated to the last.", place_of(values, suspect, arg)),
      "Losses need no conversion. For gross returns, the losses are -log(.)."
    )
  }
}
