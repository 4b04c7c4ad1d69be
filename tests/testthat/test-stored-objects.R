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
