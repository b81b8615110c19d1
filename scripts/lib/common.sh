# Sourced by the scripts: where the repository and the toolchains are.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
target_dir=${CARGO_TARGET_DIR:-$root/target}
wasm=wasm32-unknown-unknown

have() { command -v "$1" >/dev/null; }

fail() {
    echo "error: $*" >&2
    exit 1
}

# A shell that was opened before rustup was installed does not know it yet.
have cargo || PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

has_wasm_target() {
    have rustc && [ -d "$(rustc --print target-libdir --target $wasm)" ]
}

# Where rustup cannot add the target, these build it from the standard library's source.
debian_rust=(rustc-web cargo-web rust-web-src lld-22)

is_installed() {
    local package
    for package; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || return 1
    done
}
