# The speed table. A peer is `faster` times slower at least, or we take `within` times its time.
peer <- function(package, label, run, faster = NULL, within = NULL) {
  list(package = package, label = label, run = run, faster = faster, within = within)
}

# Peers are looked up when they run, so that a missing one only costs its own row.
from <- function(package, name) {
  getExportedValue(package, name)
}

speed_jobs <- function(losses) {
  million <- stats::rt(1e6, 4)
  thresholds <- sort(losses, decreasing = TRUE)[10:700 + 1]
  sorting <- function(within) peer("base", "sort(x)", function() sort(losses), within = within)
  list(
    "expectile(), n = 1e6" = list(
      function() expectile(million, 0.99),
      peer("base", "sum(x)", function() sum(million), within = 2)
    ),
    "ML path, k = 10:700" = list(
      function() tail_index(losses, 10:700, interval = "none"),
      peer("evd", "fpot", function() lapply(thresholds, evd::fpot, x = losses, std.err = FALSE), faster = 200)
    ),
    "Default estimate" = list(function() extreme_expectile(losses, 0.9999), sorting(5))
  )
}
