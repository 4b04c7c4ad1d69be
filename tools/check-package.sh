#!/bin/sh
# Runs R CMD check, with any further arguments. It must end with no error, warning or note.
set -eu
cd "$(dirname "$0")/.."
. tools/setup.sh

need_basics
# shellcheck disable=SC2046
need_r_packages $(described_packages Suggests)
need_command qpdf qpdf

check_dir="$local_dir/check"
build_tarball "$check_dir"
use_empty_repository "$check_dir"
cd "$check_dir"
_R_CHECK_CRAN_INCOMING_=false _R_CHECK_SYSTEM_CLOCK_=false \
    R CMD check --as-cran --no-manual "$@" expectail_*.tar.gz
grep -qx 'Status: OK' expectail.Rcheck/00check.log
