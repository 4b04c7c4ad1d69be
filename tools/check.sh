#!/bin/sh
# Runs every linter and test, then R CMD check, which must end with no error, warning or note.
set -eu
cd "$(dirname "$0")/.."
. tools/setup.sh

need_basics
# shellcheck disable=SC2046
need_r_packages lintr $(described_packages Suggests)
need_command pandoc pandoc
need_command qpdf qpdf
for component in fmt clippy; do
    cargo "$component" --version >/dev/null 2>&1 ||
        { echo 'Missing tools. Run "rustup component add rustfmt clippy".' >&2; exit 1; }
done

step() {
    printf '\n== %s\n' "$1"
}

step rustfmt
(cd src/rust && cargo fmt --all --check)

step clippy
(cd src/rust && cargo clippy --quiet --locked --workspace --all-targets -- -D warnings)

step lintr
install_package
Rscript tools/lint.R

step "cargo test"
(cd src/rust && cargo test --quiet --locked --package expectail-core)

step testthat
NOT_CRAN=true Rscript tools/test.R

step "R CMD check"
check_dir="$local_dir/check"
rm -rf "$check_dir"
# An empty local repository lets the check run without a network.
mkdir -p "$check_dir/repository/src/contrib"
: >"$check_dir/repository/src/contrib/PACKAGES"
echo "options(repos = c(CRAN = 'file://$check_dir/repository'))" >"$check_dir/profile.R"
copy_sources "$check_dir/expectail"
cd "$check_dir"
R CMD build expectail
R_PROFILE_USER="$check_dir/profile.R" _R_CHECK_CRAN_INCOMING_=false _R_CHECK_SYSTEM_CLOCK_=false \
    R CMD check --as-cran --no-manual expectail_*.tar.gz
grep -qx 'Status: OK' expectail.Rcheck/00check.log
echo "All checks passed."
