# shellcheck shell=bash
# Functions that the scripts beside this file share.

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs these Debian packages, unless all are there. Options for apt-get may come first.
need_packages() {
    local options=() installed
    while [[ $1 == -* ]]; do
        options+=("$1")
        shift
    done
    installed=$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed || true)
    if [ "$installed" != $# ]; then
        as_root apt-get update
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y "${options[@]}" "$@"
    fi
}

# Prepares for builds outside the checkout, which is the current folder. Sets $checkout, and $work to
# a folder that is removed on exit.
prepare_packaging() {
    checkout=$PWD
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT

    # One profile and one folder, so that all these builds share their third-party crates.
    export CARGO_TARGET_DIR=$checkout/target/packaging
    export CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0
    # rust-toolchain.toml does not reach outside the checkout.
    local toolchain
    if toolchain=$(rustup show active-toolchain 2>/dev/null); then
        export RUSTUP_TOOLCHAIN=${toolchain%% *}
    fi
}

# Makes $work/repository of the files as they are now, so that uncommitted changes are tested too.
snapshot_repository() {
    local git=(git --git-dir "$work/repository/.git" --work-tree "$checkout")
    git init --quiet "$work/repository"
    "${git[@]}" add --all
    "${git[@]}" -c user.name=ci -c user.email=ci@example.invalid -c commit.gpgsign=false \
        commit --quiet --message Snapshot
}
