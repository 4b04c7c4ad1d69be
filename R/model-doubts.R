# Reasons to doubt that a regression's response and formula mean what the model takes them for.

# The number of responses `y` that have the least value, if they are so many as to be an atom, and else 0.
atom_count <- function(y) {
  count <- sum(y == min(y, Inf))
  if (count >= max(least_for_tail, doubtful_share * length(y))) count else 0
}

# The doubts that every result of a `model` of this `input` carries.
regression_doubts <- function(input, model) {
  y <- input$y[input$weights > 0]
  Filter(length, list(
    PastCap = cap_doubt(y), SpreadAtom = if (model == "additive") inner_atom_doubt(y),
    LogOffset = offset_doubt(input$parts)
  ))
}

# A location and a scale spread out the responses `y` that lie at a limit, so the residuals do not show it.
cap_doubt <- function(y) {
  count <- length(call_core(rs_suspects, x = y)$Capped)
  if (count > 0) {
    sprintf(
      "%s responses have the largest value, %g, as under a policy limit. The model ignores that, so its high %s",
      with_commas(count), max(y), "quantiles are too high for the capped losses, and too low for those behind them."
    )
  }
}

# A value that this share of the responses have, and five times as many as any other, is no accident of rounding.
inner_atom_share <- 0.2

# Only the least response can be an atom of the additive model.
inner_atom_doubt <- function(y) {
  counts <- tabulate(match(y, y))
  value <- y[which.max(counts)]
  if (value > min(y) && max(counts) >= max(inner_atom_share * length(y), 5 * max(counts[-which.max(counts)]))) {
    sprintf(
      "%.0f%% of the responses are %g. The model spreads them out, because %s lie below. Raise those with pmax().",
      100 * max(counts) / length(y), value, with_commas(sum(y < value))
    )
  }
}

is_log <- function(code) {
  any(all.names(code) %in% c("log", "log2", "log10", "log1p"))
}

# In glm() the logarithm of an exposure is an offset, because the link is a logarithm too.
offset_doubt <- function(parts) {
  variables <- as.list(attr(parts$terms, "variables"))[-1]
  offsets <- c(variables[attr(parts$terms, "offset")], parts$call[["offset"]])
  if (any(vapply(offsets, is_log, TRUE)) && !is_log(variables[[1]])) {
    "The offset is a logarithm, and is added to the response. If it is an exposure, make it an ordinary term."
  }
}

# A location and a scale cannot keep many equal responses, such as dry days, at one value.
atom_doubt <- function(fit) {
  y <- if (is_regression(fit) && !fit$model %in% c("censored", "additive")) fit$problem$y
  count <- atom_count(y)
  if (count > 0) {
    sprintf(
      "%.0f%% of the responses are %g, and the model spreads them out, so answers near that value are wrong. %s",
      100 * count / length(y), min(y),
      sprintf("Fit with `model = \"additive\"`, or with `model = \"censored\", censor_at = %g`.", min(y))
    )
  }
}
