#!/bin/sh
# Builds rust/libexpectail.a. Makevars runs it from src/, with a Rust target triple on Windows.
set -eu

PATH="$PATH:${HOME:-}/.cargo/bin"
sh ../tools/check-toolchain.sh

cd rust
target_dir="${CARGO_TARGET_DIR:-target}"
triple="${1:-}"

# Two jobs are as many as a package may use while it is checked.
cargo build --lib --release --locked --jobs "${CARGO_BUILD_JOBS:-2}" \
    --target-dir "$target_dir" ${triple:+--target "$triple"}
cp "$target_dir/${triple:+$triple/}release/libexpectail.a" .
