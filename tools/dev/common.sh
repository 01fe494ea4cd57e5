# shellcheck shell=bash
# Shared by the scripts in tools/. Sourcing it moves to the top of the tree.

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit

# Debian 12's own g++ and Boost are too old.
is_debian_12() {
    grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release
}

# as_root COMMAND...
as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        sudo "$@"
    fi
}

# Installs those of the given Debian packages that are missing, through sudo when not root.
need() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so install the equivalents of these yourself: $*" >&2
        return
    fi
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}" >&2
    # One unreachable package source must not stop an installation that does not need it.
    as_root apt-get update -qq >&2 || true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    # Its package starts a broker for the whole machine, which nobody has asked for: the tests start their own.
    if [[ " ${missing[*]} " == *" mosquitto "* ]]; then
        as_root invoke-rc.d --quiet mosquitto stop >&2
        as_root update-rc.d mosquitto disable >&2
    fi
}

# What building the programs takes, the MQTT bridge aside, and the given packages besides.
need_to_build() {
    local toolchain=(g++ libboost-dev)
    if is_debian_12; then
        toolchain=(clang-19 libboost1.81-dev)
    fi
    need "${toolchain[@]}" cmake ninja-build pkgconf libsdbus-c++-dev libsystemd-dev libudev-dev libfmt-dev \
        libtomlplusplus-dev libcli11-dev nlohmann-json3-dev libssl-dev libsqlite3-dev "$@"
}

# Debian 12 has promtool only in the package of the server, which would be started and enabled. So it is just unpacked.
need_promtool() {
    if ! is_debian_12; then
        need promtool
        return
    fi
    local directory=build/promtool
    if [[ -x $directory/promtool ]] || command -v promtool >/dev/null; then
        return
    fi
    echo "Unpacking promtool into $directory" >&2
    as_root apt-get update -qq >&2 || true
    rm -rf "$directory.new"
    mkdir -p "$directory.new"
    (
        cd "$directory.new" || exit
        apt-get download -qq -o APT::Sandbox::User="$(id -un)" prometheus &&
            dpkg-deb --fsys-tarfile prometheus_*.deb | tar -x --strip-components=3 ./usr/bin/promtool &&
            rm prometheus_*.deb
    ) && mv -T "$directory.new" "$directory"
}

# What building and running the tests takes.
need_to_test() {
    local sanitizers=()
    if is_debian_12; then
        sanitizers=(libclang-rt-19-dev llvm-19)
    fi
    local generators=(g++ qt6-base-dev libglib2.0-dev libsdbus-c++-bin)
    need_to_build "${sanitizers[@]}" "${generators[@]}" libgtest-dev libgmock-dev libumockdev-dev umockdev \
        libpugixml-dev dbus-daemon dbus-bin systemd jq python3-gi libmosquitto-dev mosquitto mosquitto-clients \
        openssl "$@"
    need_promtool
}

need_to_lint() {
    need_to_test git clang-19 clang-format-19 clang-tidy-19 shellcheck flake8 mypy
}

# configure DIRECTORY [cmake option...]. One translation unit for each target parses Asio a few times, not a hundred.
configure() {
    local directory=$1
    shift
    cmake -S . -B "$directory" -G Ninja --log-level=WARNING -DCMAKE_UNITY_BUILD=ON "$@" >/dev/null
}

# compile DIRECTORY [target...]
compile() {
    ninja -C "$1" -j "$(nproc)" "${@:2}"
}
