calls <- export_calls()

test_that("every export has a valid call to vary", {
  with_own_tests <- c("simulation_study", "study_design")
  expect_setequal(names(calls), setdiff(getNamespaceExports("expectail"), with_own_tests))
  withr::local_pdf(NULL)
  set.seed(1)
  for (name in names(calls)) expect_error(do.call(getExportedValue("expectail", name), calls[[name]]), NA, info = name)
})

# A seeded share of the changes is tried. EXPECTAIL_ALL_CHANGES=true tries them all, in some minutes.
test_that("awkward arguments and data give a valid result or a classed condition", {
  withr::local_pdf(NULL)
  withr::local_options(expectail.threads = 1)
  some <- function(changes, count) {
    if (Sys.getenv("EXPECTAIL_ALL_CHANGES") == "true") changes else utils::head(sample(changes), count)
  }
  for (name in names(calls)) {
    set.seed(sum(utf8ToInt(name)))
    changes <- call_changes(name, calls[[name]])
    changes <- c(some(as.list(changes$arguments), 4), some(as.list(changes$data), 4))
    expect_null(unlist(lapply(changes, fault_of, name = name)), info = name)
  }
})

test_that("no export swallows a misspelt argument", {
  for (name in names(calls)) {
    misspelt <- c(calls[[name]], levle = 0.9)
    expect_error(do.call(getExportedValue("expectail", name), misspelt), "levle", info = name)
  }
})
