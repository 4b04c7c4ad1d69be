#!/bin/sh
# Redraws the README's plot, which is the demo's.
set -eu
cd "$(dirname "$0")/.."

sh tools/demo.sh
cp .local/demo.png man/figures/README-example.png
