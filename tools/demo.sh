#!/bin/sh
# Installs the package into .local/library, runs the main job and saves its plot.
set -eu
cd "$(dirname "$0")/.."
. tools/setup.sh

need_basics
install_package
Rscript -e '
library(expectail)
risk <- extreme_expectile(as_losses(EuStockMarkets), level = 0.9999)
print(risk)
png(".local/demo.png", width = 1350, height = 975, res = 150)
plot(risk)
invisible(dev.off())
cat("\nThe plot is in .local/demo.png\n")
'
