# Ordinary data, and ways to ask what a user is told about them.

# Everything that a user is told by `call`: errors, warnings, messages and the printed result.
told <- function(call) {
  said <- character()
  note <- function(condition) said <<- c(said, conditionMessage(condition))
  printed <- tryCatch(
    withCallingHandlers(capture.output(print(call)), warning = function(w) {
      note(w)
      invokeRestart("muffleWarning")
    }, message = function(m) {
      note(m)
      invokeRestart("muffleMessage")
    }),
    expectail_error = note
  )
  gsub("\\s+", " ", paste(c(said, printed), collapse = " "))
}
tells <- function(call, pattern) grepl(pattern, told(call), ignore.case = TRUE)
same <- function(got, want) isTRUE(all.equal(unname(got), unname(want), tolerance = 1e-9))

# The value of `call` (NULL after an error), and the doubts in its errors, warnings and cautions. A message is no doubt.
outcome <- function(call) {
  doubts <- character()
  note <- function(condition) doubts <<- c(doubts, conditionMessage(condition))
  value <- withCallingHandlers(
    tryCatch(suppressMessages(call), expectail_error = function(e) {
      if (grepl("Internal error", conditionMessage(e))) stop(conditionMessage(e))
      note(e)
      NULL
    }),
    warning = function(w) {
      note(w)
      invokeRestart("muffleWarning")
    }
  )
  if (is.data.frame(value)) doubts <- c(doubts, setdiff(value$caution, c("", NA)))
  list(value = value, doubts = gsub("\\s+", " ", paste(doubts, collapse = " ")))
}
doubts <- function(call, cause) grepl(cause, outcome(call)$doubts, ignore.case = TRUE)
is_silent <- function(call) with(outcome(call), !is.null(value) && !nzchar(doubts))

# `call` has the estimates of `right`, or else raises a doubt that names the `cause`, if one is given.
gives <- function(call, right, cause = NULL, tolerance = 0.02) {
  got <- outcome(call)
  estimates <- sort(got$value$estimate, na.last = TRUE)
  wanted <- sort(outcome(right)$value$estimate)
  stopifnot(length(wanted) > 0)
  length(estimates) == length(wanted) && isTRUE(all(abs(estimates / wanted - 1) < tolerance)) ||
    !is.null(cause) && grepl(cause, got$doubts, ignore.case = TRUE)
}

some_claims <- function(n = 2000) {
  data.frame(date = sort(as.Date("2011-01-01") + sample(0:3652, n, TRUE)), amount = round(rlnorm(n, 8, 1.2)))
}
some_rain <- function(n = 14610) {
  data.frame(date = as.Date("1980-12-31") + 1:n, rain = round((runif(n) < 0.4) * 58 * (runif(n)^-0.12 - 1), 1))
}
some_maxima <- function(n) 100 - 30 * log(rexp(n))
some_losses <- function(n) {
  losses <- rt(n, 6) / sqrt(1.5)
  variance <- 2e-6
  for (t in seq_len(n)) {
    losses[t] <- sqrt(variance) * losses[t]
    variance <- 2e-6 + 0.08 * losses[t]^2 + 0.9 * variance
  }
  losses
}

quietly <- function(call) tryCatch(suppressWarnings(quiet(call)), expectail_error = function(e) NULL)

# Each of the named `cases` is TRUE, from one seed.
expect_cases <- function(cases, env = parent.frame()) {
  for (name in names(cases)) {
    set.seed(1)
    testthat::expect_true(quiet(eval(cases[[name]], new.env(parent = env))), label = name)
  }
}

codes_of <- function(call) {
  unique(cautions(suppressWarnings(quiet(call), "expectail_warning"))$code)
}
