#!/bin/sh
# Installs the package into .local/library and prints the speed table. Arguments go to run.R.
set -eu
cd "$(dirname "$0")/.."
. tools/setup.sh

need_basics
need_r_packages actuar evd fGarch mgcv quantreg tseries
install_package
Rscript tools/bench/run.R "$@"
