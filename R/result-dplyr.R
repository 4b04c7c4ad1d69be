# dplyr rebuilds a data frame after its first input, the `template`. What has lost columns is no longer a result.
# Estimates that were changed, or bound on from elsewhere, must not be plotted over the template's data.
#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.expectail_estimate <- function(data, template) {
  if (!is_whole_result(data)) {
    return(plain_frame(data))
  }
  restore_estimate(data, if (all(data$estimate %in% template$estimate)) attr(template, "sources"))
}

#' @export
`names<-.expectail_estimate` <- function(x, value) {
  renamed <- NextMethod()
  if (is_whole_result(renamed)) renamed else plain_frame(renamed)
}
