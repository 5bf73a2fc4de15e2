# shellcheck shell=bash
# Installs what the steps of .ci/run need. What is there already is kept.

# shellcheck disable=SC2034  # .ci/run uses these
{
    usual_bashes=(bullseye bookworm forky-alt)
    other_bashes=(trixie forky)
    old_bashes=(4.4 5.0)
}

# install_packages DEBIAN_PACKAGE...
install_packages() {
    local as_root=() missing=() package
    for package; do
        [[ $(dpkg-query --show --showformat '${Status}' "$package" 2>/dev/null) == *' installed' ]] ||
            missing+=("$package")
    done
    ((EUID == 0)) || as_root=(sudo)
    # Bashes and tools are fetched from the mirror that apt's lists name, so those must exist.
    if ((${#missing[@]} > 0)) || [[ -z $(apt-get indextargets) ]]; then
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq --no-install-recommends "${missing[@]}" >/dev/null
    fi
}

install_common_tools() {
    install_packages binutils bison build-essential ca-certificates debian-archive-keyring \
        dpkg-dev git libncurses-dev procps
    cargo clippy --version || rustup component add clippy
    cargo fmt --version || rustup component add rustfmt
}

# conda_prefix PACKAGE VERSION: prints the folder in which that package of conda-forge is.
conda_prefix() {
    local prefix=${XDG_CACHE_HOME:-$HOME/.cache}/bash-builtins/conda/$1-$2
    if [[ ! -e $prefix/ready ]]; then
        if ! command -v micromamba >/dev/null; then
            echo "ci: $1 $2 comes from conda-forge: install micromamba first" >&2
            return 1
        fi
        rm -rf "$prefix"
        micromamba create --quiet --yes --prefix "$prefix" --channel conda-forge "$1=$2" >&2 || return
        touch "$prefix/ready"
    fi
    echo "$prefix"
}

debian_bash() {
    cargo run --quiet --package cargo-builtin -- bash add --debian "$@"
}

# add_bash NAME: appends its path to `shells`.
add_bash() {
    local wanted shell found
    case $1 in
        bullseye) wanted=5.1. shell=$(debian_bash bullseye) ;;
        bookworm) wanted=5.2.15 shell=$(debian_bash bookworm) ;;
        trixie) wanted=5.2.37 shell=$(debian_bash trixie) ;;
        forky) wanted=5.3. shell=$(debian_bash forky) ;;
        forky-alt)
            wanted=5.3.
            shell=$(debian_bash forky --name forky-alt -- --with-bash-malloc --enable-alt-array-implementation)
            ;;
        *) wanted=$1. shell=$(conda_prefix bash "$1")/bin/bash ;;
    esac
    # shellcheck disable=SC2016  # the other bash expands it
    found=$("$shell" -c 'echo "$BASH_VERSION"')
    if [[ $found != "$wanted"* ]]; then
        echo "ci: $shell is bash $found, not $wanted" >&2
        exit 1
    fi
    shells+=("$shell")
}

# use_bashes NAME...: makes the tests run on these, and puts their paths in `shells`.
use_bashes() {
    local name
    shells=()
    for name; do
        add_bash "$name"
    done
    BASH_BUILTINS_TEST_SHELLS=$(IFS=: && echo "${shells[*]}")
    export BASH_BUILTINS_TEST_SHELLS
}
