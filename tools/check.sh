#!/bin/sh
# Runs every linter and test, then R CMD check on the release.
set -eu
cd "$(dirname "$0")/.."
. tools/setup.sh

started=$(date +%s)
need_basics
# shellcheck disable=SC2046
need_r_packages lintr cyclocomp codetools jsonlite $(described_packages Suggests)
need_rust_linters
need_vignette_tools
need_command qpdf qpdf
need_command xz xz-utils

step() {
    printf '\n== %s (at %s s)\n' "$1" $(($(date +%s) - started))
}

step "toolchain messages"
sh tools/test-toolchain.sh

step "oldest Rust of the locked crates"
Rscript tools/check-crates.R

step rustfmt
(cd src/rust && cargo fmt --all --check)

step clippy
(cd src/rust && cargo clippy --quiet --locked --workspace --all-targets -- -D warnings)

step installation
install_package

# The release is built and checked meanwhile, and the R code is linted. The release has a library of its own.
sh tools/check-package.sh >"$local_dir/check-package.log" 2>&1 &
package_check=$!
Rscript tools/lint.R >"$local_dir/lint.log" 2>&1 &
lint=$!
trap 'kill "$package_check" "$lint" 2>/dev/null || true' EXIT

# Waits for the job with this process number, shows its log, and fails if it did.
finish() {
    status=0
    wait "$1" || status=$?
    cat "$local_dir/$2.log"
    return "$status"
}

step "cargo test"
(cd src/rust && cargo test --quiet --locked --package expectail-core)

step testthat
NOT_CRAN=true Rscript tools/test.R

step lintr
finish "$lint" lint

step "R CMD check"
finish "$package_check" check-package
trap - EXIT
echo "All checks passed, in $(($(date +%s) - started)) s."
