objects <- make_objects()

test_that("results and fits carry the format version, and work alike in a new process", {
  for (object in objects) expect_identical(attr(object, "format_version"), format_version)
  helper <- normalizePath(test_path("helper-stored-objects.R"))
  elsewhere <- in_new_process(objects = objects, helper = helper, {
    source(helper)
    use_objects(objects)
  })
  expect_equal(elsewhere, use_objects(objects))
})

test_that("the stored objects of every format version still work", {
  for (version in seq_len(format_version)) {
    stored <- readRDS(test_path("fixtures", sprintf("objects-format-%d.rds", version)))
    expect_identical(lapply(stored, class), lapply(objects, class))
    used <- expect_silent(use_objects(stored))
    expect_true(all(lengths(used$printed) > 0))
    expect_equal(lengths(used), lengths(use_objects(objects)))
    expect_true(all(is.finite(unlist(used[names(used) != "printed"]))))
  }
})

test_that("a splice that was stored without `drift` keeps its one index", {
  stored <- readRDS(test_path("fixtures", "objects-format-1.rds"))$estimate
  source <- attr(stored, "sources")[[1]]
  expect_null(source$request$method$drift)
  for (method in list(source$request$method, via_splice(drift = FALSE))) {
    expect_close(limits_of(extreme_expectile(list2DF(source$series), 0.999, method = method)), limits_of(stored))
  }
})
