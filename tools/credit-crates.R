# Prints the authors, licence and notices of each crate in the directory that `cargo vendor` filled.
credit <- function(directory) {
  manifest <- shQuote(file.path(directory, "Cargo.toml"))
  json <- system2("cargo", c("read-manifest", "--quiet", "--offline", "--manifest-path", manifest), stdout = TRUE)
  crate <- jsonlite::fromJSON(json)
  if (is.null(crate$license)) {
    stop("The crate ", crate$name, " names no licence.")
  }
  authors <- if (length(crate$authors) > 0) sub(" *<.*", "", crate$authors) else paste("The", crate$name, "authors")
  files <- list.files(directory, "^(licen[cs]e|copying|copyright|notice)", ignore.case = TRUE, full.names = TRUE)
  text <- trimws(unlist(lapply(files[!dir.exists(files)], readLines, warn = FALSE)))
  c(
    "", paste(crate$name, crate$version),
    paste("  Authors:", toString(authors)), paste("  Licence:", crate$license),
    sprintf("  Source: %s", crate$repository),
    sprintf("  %s", unique(grep("^Copyright.*([0-9]{4}|\\(c\\))", text, value = TRUE)))
  )
}

writeLines(c(
  "expectail bundles these Rust crates. Their sources, with the licence files that they come with,",
  "are in src/rust/vendor.tar.xz in the source package.",
  unlist(lapply(list.dirs(commandArgs(trailingOnly = TRUE), recursive = FALSE), credit))
))
