# The steps of memcheck.sh. "record" stores calls of every entry point of the core. The other steps repeat
# them, so that the slow checks spend their time at the boundary and not in R code.
step <- commandArgs(trailingOnly = TRUE)[1]
file <- commandArgs(trailingOnly = TRUE)[2]
package <- asNamespace("expectail")
# A jump cannot be recorded, so replay() causes one.
entries <- setdiff(ls(package, pattern = "^rs_"), "rs_resume_jump")

record <- function() {
  helpers <- new.env(parent = package)
  for (helper in Sys.glob("tests/testthat/helper-*.R")) sys.source(helper, helpers)
  calls <- list()
  recorder <- function(entry, original) {
    force(list(entry, original))
    function(arguments) {
      value <- original(arguments)
      # One call for each entry point, kind of request and outcome.
      kind <- paste(entry, arguments$request$method$name, arguments$request$interval, class(value)[1])
      if (is.null(calls[[kind]])) calls[[kind]] <<- list(entry = entry, arguments = arguments, value = value)
      value
    }
  }
  for (entry in entries) utils::assignInNamespace(entry, recorder(entry, package[[entry]]), package)
  options(expectail.threads = 2)
  grDevices::pdf(NULL)
  set.seed(1)
  exports <- helpers$export_calls()
  Map(function(name, arguments) do.call(package[[name]], arguments), names(exports), exports)
  for (name in setdiff(getNamespaceExports(package), names(exports))) {
    utils::example(name, "expectail", character.only = TRUE, echo = FALSE)
  }
  objects <- helpers$make_objects()
  helpers$use_objects(objects)
  losses <- as.data.frame(helpers$eu[1:200, ])
  package$extreme_expectile(losses, 0.99, interval = "bootstrap", replicates = 20)
  stats::predict(package$tail_regression(V1 ~ V2 + V3, losses, "single_index"), losses[1, ] * 0, 0.99)
  package$backtest(losses[[1]], 0.9, 198, filter = list(arma = c(0, 0)))
  package$simulation_study("arch", 100, replicates = 3, truth = 2)
  package$choose_k(losses[[1]], "amse")
  package$HTailIndex(losses[[1]], 30, bias = TRUE)
  package$extExpect(abs(losses[[1]]), "kopt", 0.999)
  package$CIextExpect(1 / stats::ppoints(200)^0.3, 30, 0.999, "indirect")
  package$expectile(data.frame(year = 1801:2000, month = 1, losses), 0.9)
  package$return_level(data.frame(date = format(as.Date("2020-01-01") + 1:200), losses), 10)
  stats::predict(objects$arma_garch, losses[1:3, 1] / 100, 0.99, horizon = 2, paths = 1e4)
  stats::simulate(objects$arma_garch, horizon = 2)
  plot(package$tail_probability(survival::Surv(losses[[1]], losses[[2]] < 1.5), 3))
  # A panic, and an argument of the wrong type.
  package$rs_expectile(list(threads = 1L, progress = FALSE, x = numeric(), level = 0.5))
  package$rs_lp_quantile(list(threads = 1L, progress = FALSE, x = "text"))
  missed <- setdiff(entries, vapply(calls, `[[`, "", "entry"))
  if (length(missed) > 0) stop("No call reaches ", toString(missed), ". Add one to tools/memcheck.R.")
  saveRDS(calls, file)
}

replay <- function(torture) {
  compiler::enableJIT(0)
  calls <- readRDS(file)
  for (kind in names(calls)) {
    entry <- package[[calls[[kind]]$entry]]
    arguments <- calls[[kind]]$arguments
    gctorture(torture)
    value <- entry(arguments)
    gctorture(FALSE)
    # valgrind's processor rounds some functions differently.
    same <- all.equal(value, calls[[kind]]$value, tolerance = if (torture) 0 else 1e-6)
    if (!isTRUE(same)) stop(kind, " gave another value: ", toString(same))
  }
  if (!torture) {
    mem.maxVSize(70)
    refused <- try(package$rtimeseries(1e7, "Pareto", "IID", c(1, 3), 0), silent = TRUE)
    stopifnot(inherits(refused, "try-error"))
  }
  cat(sprintf("%s: %d calls of %d entry points gave their usual values\n", step, length(calls), length(entries)))
}

if (step == "record") record() else replay(torture = step == "gctorture")
