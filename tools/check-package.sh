#!/bin/sh
# Builds the release, and runs R CMD check on it offline, with any further arguments. It must end with no error or
# warning, and with no note but the one on the installed size.
set -eu
cd "$(dirname "$0")/.."
. tools/setup.sh

need_basics
# shellcheck disable=SC2046
need_r_packages $(described_packages Suggests)
need_command qpdf qpdf

sh tools/release.sh
check_dir="$local_dir/check"
rm -rf "$check_dir"
mkdir -p "$check_dir/cargo-home"
use_empty_repository "$check_dir"
cd "$check_dir"
unset CARGO_TARGET_DIR
CARGO_HOME="$check_dir/cargo-home" CARGO_NET_OFFLINE=true _R_CHECK_CRAN_INCOMING_=false _R_CHECK_SYSTEM_CLOCK_=false \
    R CMD check --as-cran --no-manual "$@" "$local_dir"/release/expectail_*.tar.gz

log=expectail.Rcheck/00check.log
grep -qx 'Status: OK' "$log" || { grep -qx 'Status: 1 NOTE' "$log" && grep -q 'package size \.\.\. NOTE' "$log"; } ||
    { echo "The check has more than a note on the installed size: see $check_dir/$log." >&2; exit 1; }
# R notes a size above 5 MB, which the unstripped library and the vignettes pass together. It must not grow further.
kilobytes=$(du -sk expectail.Rcheck/expectail | cut -f1)
[ "$kilobytes" -le 8192 ] || { echo "The installed package has $kilobytes KB, which is over 8 MB." >&2; exit 1; }
