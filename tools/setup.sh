# Sourced by the other scripts, from the project's root. It installs what they need on Debian and Ubuntu,
# and elsewhere says what to install. Everything the scripts build goes under .local/.

local_dir="$PWD/.local"
mkdir -p "$local_dir/library"
export R_LIBS="$local_dir/library${R_LIBS:+:$R_LIBS}"
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$local_dir/cargo}"
if [ -z "${EXPECTAIL_SHARED:-}" ] && [ -d ../shared/data ]; then
    EXPECTAIL_SHARED=$(cd ../shared && pwd)
    export EXPECTAIL_SHARED
fi
case "${LC_ALL:-${LANG:-}}" in
    *[Uu][Tt][Ff]*) ;;
    *) if locale -a 2>/dev/null | grep -qi '^c\.utf'; then export LC_ALL=C.UTF-8; fi ;;
esac

# apt_update ADVICE PACKAGE...: refreshes the lists of Debian packages, or says what to install and stops.
apt_update() {
    advice=$1
    shift
    if ! command -v apt-get >/dev/null 2>&1; then
        echo "Missing tools. $advice, then run this command again." >&2
        exit 1
    fi
    as_root=""
    if [ "$(id -u)" -ne 0 ]; then
        if ! command -v sudo >/dev/null 2>&1; then
            [ $# -eq 0 ] || echo "Missing tools. As root, run: apt-get install $*" >&2
            exit 1
        fi
        as_root=sudo
    fi
    $as_root apt-get update -qq
}

# apt_install ADVICE PACKAGE...: installs Debian packages, or prints ADVICE and stops.
apt_install() {
    apt_update "$@"
    shift
    echo "Installing $*"
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" \
        >"$local_dir/apt.log" 2>&1 || { cat "$local_dir/apt.log" >&2; exit 1; }
}

# need_command COMMAND DEBIAN_PACKAGE
need_command() {
    command -v "$1" >/dev/null 2>&1 || apt_install "Install $1" "$2"
}

# need_r_packages NAME...
need_r_packages() {
    missing=$(Rscript -e 'cat(Filter(function(p) !nzchar(system.file(package = p)), commandArgs(TRUE)))' "$@")
    [ -n "$missing" ] || return 0
    quoted=$(echo "$missing" | sed 's/[^ ][^ ]*/"&"/g; s/ /, /g')
    # shellcheck disable=SC2046
    apt_install "In R, run install.packages(c($quoted))" \
        $(echo "$missing" | tr '[:upper:]' '[:lower:]' | sed 's/[^ ][^ ]*/r-cran-&/g')
}

# The packages that DESCRIPTION names in the given field.
described_packages() {
    Rscript -e 'cat(sub(" *[(].*", "", strsplit(read.dcf("DESCRIPTION", commandArgs(TRUE)), ",\\s*")[[1]]))' "$1"
}

rust_works() {
    sh tools/check-toolchain.sh >/dev/null 2>&1
}

# Puts the first recent enough toolchain on the PATH: the one that is there, rustup's, or the one under .local/.
find_rust() {
    for place in "" "${HOME:-}/.cargo/bin:" "$local_dir/rust/bin:"; do
        if (PATH="$place$PATH" && rust_works); then
            PATH="$place$PATH"
            return 0
        fi
    done
    return 1
}

# The distribution's own Rust packages if they are recent enough, as on Debian 13 and Ubuntu 24.04. Debian 12 has
# newer ones for its web browsers.
rust_packages() {
    offered=$(LC_ALL=C apt-cache policy rustc | sed -n 's/^ *Candidate: \([0-9][0-9.]*\).*/\1/p')
    if dpkg --compare-versions "${offered:-0}" ge "$(sed -n 's/.*rustc (>= \([0-9.]*\)).*/\1/p' DESCRIPTION)"; then
        echo cargo rustc rustfmt rust-clippy
    else
        echo cargo-web rustc-web rustfmt-web rust-web-clippy
    fi
}

# Unpacks these packages under .local/rust. Installing them would remove the system's older Rust.
unpack_rust() {
    root="$local_dir/rust"
    mkdir -p "$root/bin" "$root/debs/partial"
    echo "The system's Rust is too old, and stays as it is. Unpacking $* into .local/rust"
    apt-get install -y -qq --download-only --no-install-recommends -o Debug::NoLocking=1 \
        -o Dir::Cache::archives="$root/debs" "$@" >"$local_dir/apt.log" 2>&1 || return 1
    for package in "$root"/debs/*.deb; do dpkg -x "$package" "$root"; done
    rm -rf "$root/debs"
    libraries="$root/usr/lib:$root/usr/lib/$(gcc -dumpmachine)"
    for tool in cargo rustc rustdoc rustfmt cargo-fmt cargo-clippy clippy-driver; do
        printf '#!/bin/sh\nLD_LIBRARY_PATH="%s" exec "%s" "$@"\n' "$libraries" "$root/usr/bin/$tool" >"$root/bin/$tool"
        chmod +x "$root/bin/$tool"
    done
}

need_rust() {
    find_rust && return 0
    # shellcheck disable=SC2046
    if command -v apt-get >/dev/null 2>&1; then
        (apt_update "Install Rust") || true
        if command -v cargo >/dev/null 2>&1 || command -v rustc >/dev/null 2>&1; then
            unpack_rust $(rust_packages) || true
        else
            (apt_install "Install Rust" $(rust_packages)) || true
        fi
    fi
    find_rust || sh tools/check-toolchain.sh
}

need_rust_linters() {
    cargo fmt --version >/dev/null 2>&1 && cargo clippy --version >/dev/null 2>&1 && return 0
    if command -v rustup >/dev/null 2>&1; then
        echo 'Missing tools. Run "rustup component add rustfmt clippy".' >&2
        exit 1
    fi
    apt_update "Install rustfmt and clippy"
    # shellcheck disable=SC2046
    apt_install "Install rustfmt and clippy" $(rust_packages)
}

need_basics() {
    if ! command -v Rscript >/dev/null 2>&1 || ! command -v make >/dev/null 2>&1; then
        apt_install "Install R 4.2 or later (https://www.r-project.org), make and a C compiler" \
            r-base-dev fonts-dejavu-core
    fi
    Rscript -e 'if (getRversion() < "4.2") stop("expectail needs R 4.2 or later: see https://www.r-project.org.", call. = FALSE)'
    need_rust
    # shellcheck disable=SC2046
    need_r_packages $(described_packages Imports)
}

install_package() {
    echo "Installing expectail into .local/library (the first build takes a few minutes)"
    R CMD INSTALL --library="$local_dir/library" "$@" . >"$local_dir/install.log" 2>&1 ||
        { cat "$local_dir/install.log" >&2; exit 1; }
}

need_vignette_tools() {
    need_r_packages knitr rmarkdown ggplot2 generics dplyr MASS survival evd tseries
    need_command pandoc pandoc
}

# build_tarball DIRECTORY: empties it and builds the source package there, vignettes included.
build_tarball() {
    need_vignette_tools
    rm -rf "$1"
    # R CMD build copies a whole tree before it ignores any of it.
    mkdir -p "$1/sources"
    tar -cf - --exclude=./.git --exclude=./.local --exclude=./src/rust/target . | tar -xf - -C "$1/sources"
    (cd "$1" && R CMD build sources && rm -rf sources)
}

# use_empty_repository DIRECTORY: points R at an empty local repository, so that it asks no network.
use_empty_repository() {
    mkdir -p "$1/repository/src/contrib"
    : >"$1/repository/src/contrib/PACKAGES"
    echo "options(repos = c(CRAN = 'file://$1/repository'))" >"$1/profile.R"
    export R_PROFILE_USER="$1/profile.R"
}
