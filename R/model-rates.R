# How many losses of a conditional tail a year has.

#' When the `rows` of the `data` were observed, or `NULL` unless their `time` has a known unit
#' @param dropped The rows that were left out as missing.
#' @return Their `years`, those of the `dropped` rows, any `doubt` about the unit, and their `site` from `find_site()`.
#' @noRd
row_calendar <- function(time, rows, dropped = NULL, data = NULL) {
  years <- years_of(if (!is.null(time$unit)) record_time(replace(time, "coarse", FALSE)))
  if (length(years) == 0 || anyNA(years[rows])) {
    return(NULL)
  }
  site <- if (is.data.frame(data) && anyDuplicated(years[rows])) find_site(data, rows, years[rows])
  list(years = years[rows], dropped = c(stats::na.omit(years[dropped])), doubt = time$doubt, site = site)
}

# A column tells sites apart if rows of one time never share its value, although chance would make this many pairs do
# so. Events that merely fall on one day pass that test less than once in 1,000 times.
site_evidence <- 7

# The `name` of the column that tells apart the `rows` of one time, with the `number` of each row's site, or NULL.
find_site <- function(data, rows, years) {
  times <- group_numbers(list(years))
  pairs <- sum(choose(tabulate(times), 2))
  # A column of measurements is ruled out quickly, since none of these rows' values occurs again.
  probes <- rows[seq(1, length(rows), length.out = 5)]
  columns <- Filter(function(it) is.atomic(it) && is.null(dim(it)) && sum(it[rows] %in% it[probes]) > 5, data)
  for (name in names(columns)[order(!is_named(name_words(names(columns)), "site"))]) {
    number <- group_numbers(list(columns[[name]][rows]))
    alike <- sum(choose(tabulate(number), 2)) / choose(length(rows), 2)
    if (pairs * alike >= site_evidence && !anyDuplicated(group_numbers(list(number, times)))) {
      return(list(name = name, number = number))
    }
  }
}

# The same for the rows of a regression's `input` that have a weight.
model_calendar <- function(input) {
  labels <- if (is.data.frame(input$data)) row.names(input$data) else seq_len(input$parts$data_rows)
  dropped <- if (!is.null(input$time) && length(input$parts$na.action) > 0) match(names(input$parts$na.action), labels)
  row_calendar(input$time, input$parts$rows[input$weights > 0], dropped, input$data)
}

fit_calendar <- function(fit) {
  if (is_regression(fit)) fit[["calendar"]] else row_calendar(index_time(fit$time, fit[["frequency"]]), TRUE)
}

# The `record` of a conditional tail, with the `rate` of its losses that the dates of its fit give. Of several sites,
# the longest record gives the rate of each.
with_model_rate <- function(record) {
  model <- record$conditional
  calendar <- fit_calendar(model$fit)
  site <- calendar$site$number
  own <- if (is.null(site)) TRUE else site == which.max(tabulate(site))
  covers <- list(unit = 1, missing = if (is.null(site)) calendar$dropped, doubt = calendar$doubt)
  key <- list(column = if (is_regression(model$fit)) deparse1(model$fit$terms[[2]]) else model$fit$series)
  dated <- with_estimated_rate(new_record(record$values, key, times = calendar$years[own], covers = covers))
  sites <- if (is.null(site)) 1 else site_count(model, site)
  record$rate <- dated$rate
  record$rate$per_year <- dated$rate$per_year * sites / steps_per_loss(model)
  repeated <- if (is.null(site)) repeat_doubt(calendar$years) else site_doubt(model, calendar, sites)
  unsure <- c(repeated, if (model$combine != "none") part_doubt(model))
  with_doubts(record, c(dated$doubts, `names<-`(as.list(unsure), rep("UnsureRate", length(unsure)))))
}

# The sites that one loss of a `model` draws on. Those are told apart by the covariates that are fixed at each `site`.
site_count <- function(model, site) {
  variables <- lapply(own_variables(model$fit), `[`, model$fit$problem$weights > 0)
  fixed <- names(Filter(function(it) identical(it, it[match(site, site)]), variables))
  if (model$combine == "none" || length(fixed) == 0) 1 else max(group_numbers(model$cases$variables[fixed]))
}

# A column that is neither named as a site nor a factor of the model may as well count the hours of a day. Sites may
# differ in how often they are read. And a mixture of sites may stand for one of them, or for all.
site_doubt <- function(model, calendar, sites) {
  name <- calendar$site$name
  steps <- tapply(calendar$years, calendar$site$number, function(years) stats::median(diff(sort(years))))
  is_site <- is_named(name_words(name), "site", "identifier") || name %in% names(model$fit$xlevels)
  if (!is_site || max(steps, na.rm = TRUE) > 2 * min(steps, na.rm = TRUE) || model$combine == "mixture" && sites > 1) {
    sprintf(
      "Rows of one time differ in `%s`, which was taken as their site. The year is that of %d of the %d sites. %s",
      name, sites, length(steps), "If that is wrong, give `per_year`."
    )
  }
}

# Events fall together by chance, so their number at each time varies at least half as much as a Poisson count.
repeat_doubt <- function(years) {
  repeats <- tabulate(group_numbers(list(years)))
  if (stats::median(repeats) > 1 && stats::var(repeats) < mean(repeats - 1) / 2) {
    sprintf(
      "Each time has about %.0f rows, and all are counted. If they are different sites, give the `per_year` of one.",
      mean(repeats)
    )
  }
}

# Cases stand for a whole year if they span this share of its observations. A smaller gap moves a return level less than
# its error does.
whole_year <- 0.8

# A sentence if the cases of a `model` are only part of a year, such as one season or one group of policies. Terms that
# change mostly from year to year, or from site to site, have no part in that.
part_doubt <- function(model) {
  if (is.null(model$cases[["design"]])) {
    return(NULL)
  }
  designs <- comparable_designs(model$fit, model$cases$design)
  x <- designs$own[model$fit$problem$weights > 0, , drop = FALSE]
  calendar <- fit_calendar(model$fit)
  cell <- group_numbers(list(floor(calendar$years), calendar$site$number %||% numeric(nrow(x))))
  within <- apply(x, 2, function(it) varies(it) && stats::var(it - stats::ave(it, cell)) > stats::var(it) / 2)
  spanned <- column_ranges(designs$new) + outer(c(-1, 1), far_outside * diff(column_ranges(x))[1, ])
  share <- mean(!beyond_ranges(x[, within, drop = FALSE], spanned[, within, drop = FALSE]))
  if (share < whole_year) {
    sprintf(
      "`newdata` is like only %.0f%% of the data, but all their rows are counted in a year. Give its own `per_year`.",
      100 * share
    )
  }
}

# The `own` design of a fit and a `new` one, in columns whose ranges show whether the new rows have each level.
comparable_designs <- function(fit, new) {
  own <- own_design(fit)
  if (is_additive(fit)) {
    for (at in which(fit$problem$levels > 0)) own[, at] <- own[, at] %in% new[, at]
    new[, fit$problem$levels > 0] <- 1
    in_period <- function(x) t(ifelse(t(x) * 0 + fit$problem$periods > 0, t(x) %% fit$problem$periods, t(x)))
    return(list(own = in_period(own), new = in_period(new)))
  }
  # The first level of a factor has no column, and shows only in the sum of the others.
  terms <- attr(own, "assign")[match(fit$basis$columns, colnames(own))]
  with_sums <- function(x) cbind(x, x %*% outer(terms, unique(terms[duplicated(terms)]), `==`))
  list(own = with_sums(own[, fit$basis$columns, drop = FALSE]), new = with_sums(new))
}

# The doubt about a stated `per_year` that looks like a count of single observations, where a loss is made of several.
stated_rate_doubt <- function(record, per_year) {
  steps <- steps_per_loss(record[["conditional"]])
  if (steps == 1) {
    return(NULL)
  }
  dated <- measured_rate(record)$per_year
  if (if (is.null(dated)) round(per_year) %in% 240:366 else per_year > sqrt(steps) * dated) {
    sprintf(
      "`per_year` counts losses that are each made of %d observations. If you counted observations, give %.4g.",
      steps, per_year / steps
    )
  }
}
