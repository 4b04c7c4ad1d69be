# What an additive fit says about its terms and coefficients.

# A term matters if the data are this much likelier with it, which Kass and Raftery (1995) call strong evidence.
strong_evidence <- 20

# A row for each term of each part of the model. Of a tail's readings, it gives the one with the most evidence.
effect_table <- function(fit) {
  effects <- fit$effects
  key <- paste(effects$part, effects$term)
  place <- match(effects$part, effects$part)
  best <- order(place, effects$second > 0, effects$first, key, effects$size == 0, -effects$evidence)
  table <- effects[best[!duplicated(key[best])], ]
  data.frame(
    component = table$part, term = table$term, size = table$size, log_bayes_factor = table$evidence,
    matters = table$evidence > log(strong_evidence)
  )
}

effect_sentences <- function(fit) {
  table <- effect_table(fit)
  subjects <- c(
    occurrence = "The chance of exceeding the least response", location = "The location", scale = "The scale",
    tail = "Beyond those, the tail"
  )
  part <- sub("_.*", "", table$component)
  sentences <- vapply(intersect(names(subjects), part), function(name) {
    terms <- function(rows) unique(sub("^[(](fitted .*)[)]$", "the \\1", table$term[part == name & rows]))
    clear <- terms(table$matters)
    weak <- setdiff(terms(table$size > 0), clear)
    subject <- subjects[[name]]
    if (length(clear) > 0) {
      perhaps <- if (length(weak) > 0) paste(", and perhaps on", enumerate(weak, most = 4)) else ""
      sprintf("%s depends on %s%s.", subject, enumerate(clear, most = 12), perhaps)
    } else if (length(weak) > 0) {
      sprintf("%s may depend on %s, but the evidence is weak.", subject, enumerate(weak, most = 4))
    } else {
      sprintf("%s shows no sign of depending on any term.", subject)
    }
  }, "")
  c(
    sentences, if (fit$multiplies) "The effects on the location multiply, and the scale is taken as a share of it.",
    if (!"tail" %in% part) "The data cannot show whether the tail changes in any other way."
  )
}

print_effects <- function(table, digits) {
  size <- formatC(table$size, digits = min(check_digits(digits), 3), format = "g")
  cells <- ifelse(table$matters, size, ifelse(table$size > 0, sprintf("(%s)", trimws(size)), "."))
  places <- lapply(table[c("term", "component")], function(it) factor(it, unique(it)))
  wide <- tapply(cells, places, identity, default = "")
  cat("\n")
  say("The standard deviation of each term's effect. Brackets mark weak evidence, and a dot a term that dropped out.")
  print(noquote(`dimnames<-`(wide, unname(dimnames(wide)))), right = TRUE)
  cat("\n")
}

# For the location and the scale, the `loadings` of each coefficient on shared errors, and its `own` variance.
additive_errors <- function(fit) {
  call_core(rs_additive_errors, state = fit$state)
}

additive_covariance <- function(fit, part) {
  if (identical(part, "both")) {
    refuse("argument", "An additive fit has a covariance for each `part` alone.", "Ask for \"location\" or \"scale\".")
  }
  errors <- additive_errors(fit)[[part[1]]]
  check_size(length(errors$own)^2, 24, "covariances", "confint() and tidy() need none.")
  `dimnames<-`(crossprod(errors$loadings) + diag(errors$own), rep(list(names(fit$coefficients)), 2))
}

# The functions that the coefficients multiply, at the covariates `x`.
additive_basis <- function(fit, x) {
  check_size(as.double(nrow(x)) * length(fit$coefficients), 16, "entries", "Give fewer rows as `data`.")
  known <- is.finite(rowSums(x))
  basis <- matrix(NA_real_, nrow(x), length(fit$coefficients), dimnames = list(rownames(x), names(fit$coefficients)))
  if (any(known)) {
    new <- x[known, , drop = FALSE]
    basis[known, ] <- call_core(rs_additive_basis, state = fit$state, new = new, cases = nrow(new))
  }
  basis
}
