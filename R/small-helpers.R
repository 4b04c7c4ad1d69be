varies <- function(values) {
  length(unique(values)) > 1
}

# One `field` of each of several lists, end to end.
field_of <- function(items, field) {
  unlist(lapply(items, `[[`, field))
}

is_whole <- function(values) {
  values == round(values) & !is.infinite(values)
}

all_identical <- function(items) {
  all(vapply(items, identical, TRUE, items[[1]]))
}

# The number of each row's combination of the `columns`, in order of appearance.
group_numbers <- function(columns) {
  numbered <- function(values) match(values, unique(values))
  Reduce(function(number, column) numbered(number + as.double(length(column)) * numbered(column)), columns, 0)
}
