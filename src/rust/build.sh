#!/bin/sh
# Builds rust/libexpectail.a. Makevars runs it from src/, with a Rust target triple on Windows.
set -eu

PATH="$PATH:${HOME:-}/.cargo/bin"
sh ../tools/check-toolchain.sh

cd rust
target_dir="${CARGO_TARGET_DIR:-target}"
triple="${1:-}"

if [ -f vendor.tar.xz ]; then
    # A release carries its crates. It needs no network, and leaves the user's cargo home alone.
    trap 'rm -rf vendor vendor-home target' EXIT
    tar -xf vendor.tar.xz
    export CARGO_HOME="$PWD/vendor-home"
    set -- --frozen --config "source.crates-io.replace-with='vendored'" --config "source.vendored.directory='vendor'"
else
    set -- --locked
fi

# Two jobs are as many as a package may use while it is checked.
cargo build --lib --release "$@" --jobs "${CARGO_BUILD_JOBS:-2}" \
    --target-dir "$target_dir" ${triple:+--target "$triple"}
cp "$target_dir/${triple:+$triple/}release/libexpectail.a" .
