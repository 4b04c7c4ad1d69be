# Sourced by the other scripts, from the project's root. It installs what they need on Debian,
# and elsewhere says what to install. Everything the scripts build goes under .local/.

local_dir="$PWD/.local"
mkdir -p "$local_dir/library"
PATH="$PATH:${HOME:-}/.cargo/bin"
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

# apt_install ADVICE PACKAGE...: installs Debian packages, or prints ADVICE and stops.
apt_install() {
    advice=$1
    shift
    if ! command -v apt-get >/dev/null 2>&1; then
        echo "Missing tools. $advice, then run this command again." >&2
        exit 1
    fi
    as_root=""
    if [ "$(id -u)" -ne 0 ]; then
        if ! command -v sudo >/dev/null 2>&1; then
            echo "Missing tools. As root, run: apt-get install $*" >&2
            exit 1
        fi
        as_root=sudo
    fi
    echo "Installing $*"
    $as_root apt-get update -qq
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

# Debian's plain Rust packages are too old; its "web" ones follow newer releases.
need_rust() {
    sh tools/check-toolchain.sh >/dev/null 2>&1 && return 0
    if ! command -v cargo >/dev/null 2>&1 && command -v apt-get >/dev/null 2>&1; then
        (apt_install "Install Rust" cargo-web rustc-web rustfmt-web rust-web-clippy) || true
    fi
    sh tools/check-toolchain.sh
}

need_basics() {
    if ! command -v Rscript >/dev/null 2>&1 || ! command -v make >/dev/null 2>&1; then
        apt_install "Install R 4.2 or later (https://www.r-project.org), make and a C compiler" \
            r-base-dev fonts-dejavu-core
    fi
    need_rust
    # shellcheck disable=SC2046
    need_r_packages $(described_packages Imports)
}

install_package() {
    echo "Installing expectail into .local/library (the first build takes a few minutes)"
    R CMD INSTALL --library="$local_dir/library" "$@" . >"$local_dir/install.log" 2>&1 ||
        { cat "$local_dir/install.log" >&2; exit 1; }
}

# build_tarball DIRECTORY: empties it and builds the source package there, vignettes included.
build_tarball() {
    need_r_packages knitr rmarkdown ggplot2 generics dplyr
    need_command pandoc pandoc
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
