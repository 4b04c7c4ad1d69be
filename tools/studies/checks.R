# How often the checks of tail_regression() raise their caution, under wrong models and under right ones, and how well
# they tell the size of a misfit. The sets marked "other" had no part in the choice of the checks.
source("tools/studies/common.R")
replicates <- replicate_count(20)
set.seed(2)

uniform <- function(n, p) data.frame(matrix(stats::runif(n * p, -1, 1), n))
with_splines <- function(data, df) {
  stats::reformulate(sprintf("splines::ns(%s, %d)", setdiff(names(data), "y"), df), "y")
}
attempt <- function(fit) tryCatch(suppressWarnings(fit), expectail_error = function(error) NULL)
is_cautioned <- function(fit) "Misfit" %in% cautions(fit)$code

# A wrong design has its rows, its covariates, and the quantile of the response at levels `u` and covariates `x`.
design <- function(set, n, p, quantile) list(set = set, n = n, p = p, quantile = quantile)
student <- function(n, scale, df = function(x) 3 + 3 * (1 + tanh(-2 * x$X1))) {
  design("main", n, 10, function(u, x) scale(x) * stats::qt(u, df(x)))
}
pareto <- function(u, index) ((1 - u)^-index - 1) / index

# The first four are those of Gnecco, Terefe and Engelke (2024).
wrong <- list(
  step = student(2000, function(x) 1 + (x$X1 > 0), function(x) 4),
  tanh = student(5000, function(x) (2 + tanh(2 * x$X1)) * (1 + x$X2 / 2)),
  quadratic = student(5000, function(x) 4 - x$X1^2 - 2 * x$X2^2),
  bell = student(5000, function(x) 1 + exp(-2 * (x$X1^2 + x$X2^2 - 1.5 * x$X1 * x$X2) / 0.4375) / sqrt(0.4375)),
  "Pareto index" = design("other", 5000, 6, function(u, x) pareto(u, 0.2 + 0.15 * x$X3)),
  wave = design("other", 2000, 5, function(u, x) sin(3 * x$X2) + (1 + x$X1 / 3) * stats::qt(u, 5)),
  interaction = design("other", 3000, 8, function(u, x) exp(0.6 * x$X1 * x$X4) * stats::qnorm(u)),
  skewness = design("other", 3000, 4, function(u, x) stats::qlnorm(u, 0, 0.6 + 0.25 * x$X2)),
  "tail in a corner" = design("other", 8000, 5, function(u, x) stats::qt(u, ifelse(x$X5 > 0.6, 3, 10)))
)
fitters <- list(
  linear = function(data) tail_regression(y ~ ., data),
  log = function(data) tail_regression(y ~ ., data, scale_link = "log"),
  "splines, 3" = function(data) tail_regression(with_splines(data, 3), data, scale_link = "log"),
  "splines, 4" = function(data) tail_regression(with_splines(data, 4), data, scale_link = "log"),
  index = function(data) tail_regression(y ~ ., data, "single_index")
)

# Whether a fit covers under 70% of 500 cases at either level, and whether it has the caution. Then the size that it
# states, and the true one in the worse of the two fifths of the cases whose 99% quantiles are most off.
judge <- function(fitter, design) {
  data <- uniform(design$n, design$p)
  data$y <- design$quantile(stats::runif(design$n), data)
  fit <- attempt(fitter(data))
  if (is.null(fit)) {
    return(rep(NA, 4))
  }
  new <- uniform(500, design$p)
  risks <- lapply(c(0.99, 0.9995), function(level) suppressWarnings(predict(fit, new, level, "quantile")))
  coverage <- vapply(risks, function(risk) coverage_of(risk, design$quantile(risk$level, new)), 0)
  excess <- sort((design$quantile(0.99, new) - risks[[1]]$location) / (risks[[1]]$estimate - risks[[1]]$location)) - 1
  stated <- abs(expectail:::failed_checks(fit)[, "excess"])
  true <- max(abs(c(mean(utils::head(excess, 100)), mean(utils::tail(excess, 100)))))
  c(min(coverage) < 70, is_cautioned(fit), if (length(stated) > 0) max(stated) else NA, true)
}

cells <- expand.grid(fit = names(fitters), design = names(wrong), stringsAsFactors = FALSE)
table <- do.call(rbind, Map(function(fit, name) {
  found <- replicate(replicates, judge(fitters[[fit]], wrong[[name]]))
  sizes <- 100 * apply(found[3:4, found[2, ] %in% 1, drop = FALSE], 1, stats::median, na.rm = TRUE)
  data.frame(
    set = wrong[[name]]$set, design = name, fit, bad = sum(found[1, ], na.rm = TRUE),
    caught = sum(found[1, ] & found[2, ], na.rm = TRUE), stated = sizes[1], true = sizes[2]
  )
}, cells$fit, cells$design))
show_table(sprintf("Of %d fits, those that cover badly, and of these those with the caution", replicates), table, 2)
totals <- stats::aggregate(cbind(bad, caught) ~ set, table, sum)
show_table("In all", transform(totals, percent = 100 * caught / bad))

noises <- list(
  normal = stats::rnorm, t3 = function(n) stats::rt(n, 3), t5 = function(n) stats::rt(n, 5),
  gamma = function(n) stats::rgamma(n, 2) - 2, Pareto = function(n) pareto(stats::runif(n), 0.3) - 1 / 0.7
)
# Each adds a response to uniform `data`, and fits a model that is right for it.
respond <- function(data, noise, scale = 1 + data$X1 / 3) cbind(data, y = 1 + data$X1 + data$X2 + scale * noise)
right <- list(
  linear = function(data, noise) fitters$linear(respond(data[1:2], noise)),
  "15 covariates" = function(data, noise) fitters$linear(respond(data, noise)),
  "skewed covariates" = function(data, noise) fitters$linear(respond(-log((data[1:4] + 1) / 2), noise)),
  factor = function(data, noise) {
    fitters$log(respond(cbind(data[1:2], group = factor(ceiling(10 * abs(data$X3)^0.6))), noise, exp(data$X1 / 2)))
  },
  splines = function(data, noise) fitters[["splines, 3"]](respond(data[1:4], noise, exp(data$X1 / 2))),
  weights = function(data, noise) tail_regression(y ~ ., respond(data[1:3], noise), weights = exp(data$X4)),
  robust = function(data, noise) tail_regression(y ~ ., respond(data[1:4], noise), robust = TRUE),
  censored = function(data, noise) {
    tail_regression(pmax(y, 0.5) ~ ., respond(data[1:3], noise), "censored", censor_at = 0.5)
  },
  index = function(data, noise) fitters$index(respond(data[1:4], noise, exp((data$X1 + data$X2) / 4)))
)
cells <- expand.grid(
  model = names(right), noise = names(noises), n = c(200, 1000, 5000, 20000), replicate = seq_len(replicates),
  stringsAsFactors = FALSE
)
cells$cautioned <- unlist(Map(function(model, noise, n) {
  fit <- attempt(right[[model]](uniform(n, 15), noises[[noise]](n)))
  if (is.null(fit)) NA else 100 * is_cautioned(fit)
}, cells$model, cells$noise, cells$n))
for (by in c("n", "noise")) {
  shares <- tapply(cells$cautioned, cells[c("model", by)], mean, na.rm = TRUE)
  show_table(paste("The percentage of right models with the caution, by", by), round(shares))
}
cat(sprintf("\nIn all: %.1f%% of %d fits.\n", mean(cells$cautioned, na.rm = TRUE), sum(!is.na(cells$cautioned))))
