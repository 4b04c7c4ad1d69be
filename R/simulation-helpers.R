# What the methods of simulate() share.

# A matrix of samples in the form that simulate() returns.
as_samples <- function(values, seed = attr(values, "seed")) {
  columns <- structure(array_columns(values, "object"), names = paste0("sim_", seq_len(ncol(values))))
  structure(list2DF(columns), seed = seed)
}

# Runs `code` under a `seed`, if there is one, and then restores R's random stream. The attribute "seed" of
# the value says how to draw it again, as that of simulate() does.
with_seed <- function(seed, code) {
  if (!exists(".Random.seed", globalenv())) stats::runif(1)
  old <- get(".Random.seed", globalenv())
  if (!is.null(seed)) {
    check_number(seed, "seed", -2^31, 2^31)
    on.exit(assign(".Random.seed", old, globalenv())) # nolint: object_name_linter.
    set.seed(seed)
  }
  structure(code, seed = if (is.null(seed)) old else structure(seed, kind = as.list(RNGkind())))
}

# A matrix of `nsim` samples of this `size` from the core's `entry`. Each has its own law for the tail of the residuals.
simulated_values <- function(entry, object, nsim, seed, size, ...) {
  nsim <- check_count(nsim, "nsim")
  check_size(as.double(nsim) * size, 32, "simulated values", "Simulate fewer.")
  with_seed(seed, {
    request <- new_request(named_measure("quantile"), via_splice(), "bootstrap", 0.95, "none", NULL, n = nobs(object))
    matrix(call_core(entry, ..., request = request, picks = sample.int(request$replicates, nsim, TRUE)), size)
  })
}
