# shellcheck shell=bash
# A QEMU guest, and the simulators behind its serial ports. The caller sets $cache, and $work to an empty directory.
# shellcheck disable=SC2154

# How long to wait for what must happen. It only bounds a failure.
patience=600
# The guest is of this machine's release, whose libraries the package needs.
suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
image=$cache/vm-$suite
children=()
declare -A simulator_in simulator_out simulator_port

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

make_root() {
    local packages=systemd,systemd-sysv,udev,dbus,polkitd,kmod,linux-image-amd64,initramfs-tools,inotify-tools,socat
    # shellcheck disable=SC2016  # The hooks get the root as $1.
    bootstrap "$suite" "$image/root" --include="$packages" \
        --dpkgopt='path-exclude=*/modules/*/kernel/drivers/net/*' \
        --dpkgopt='path-exclude=*/modules/*/kernel/drivers/gpu/*' \
        --dpkgopt='path-exclude=*/modules/*/kernel/drivers/media/*' \
        --dpkgopt='path-exclude=*/modules/*/kernel/sound/*' \
        --essential-hook='mkdir -p "$1/etc/initramfs-tools/conf.d"' \
        --essential-hook='echo MODULES=list >"$1/etc/initramfs-tools/conf.d/small"' \
        --essential-hook='printf "%s\n" virtio_pci virtio_blk ext4 >"$1/etc/initramfs-tools/modules"'
}

# make_image PACKAGE...: a disk with a broker and all that the packages depend on, but without them. The guest never
# changes it.
make_image() {
    local each depends="mosquitto, mosquitto-clients" recipe root=$image/root
    for each; do
        depends+=", $(dpkg-deb --field "$each" Depends | sed -E 's/rfidd \([^)]*\), |, rfidd \([^)]*\)//')"
    done
    recipe=$(cat - tests/vm/agent tests/vm/agent.service <<<"$depends" | sha256sum)
    [[ $(cat "$image/recipe" 2>/dev/null) != "$recipe" ]] || return 0
    mkdir -p "$image"
    rm -f "$image/recipe"
    [[ -d $root ]] || make_root
    as_root cp /etc/hosts /etc/resolv.conf "$root/etc/"
    as_root chroot "$root" apt-get update -qq
    # No service is to start on the host.
    printf '#!/bin/sh\nexit 101\n' | as_root tee "$root/usr/sbin/policy-rc.d" >/dev/null
    as_root chmod +x "$root/usr/sbin/policy-rc.d"
    as_root chroot "$root" env DEBIAN_FRONTEND=noninteractive \
        apt-get satisfy -y -qq --no-install-recommends -o Dpkg::Use-Pty=0 "$depends" >/dev/null
    as_root chroot "$root" sh -c 'rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb /etc/resolv.conf
        rm /usr/sbin/policy-rc.d; systemctl --quiet disable mosquitto
        echo 127.0.0.1 localhost guest >/etc/hosts; echo guest >/etc/hostname'
    as_root install tests/vm/agent "$root/usr/local/sbin/"
    as_root install -m 644 tests/vm/agent.service "$root/etc/systemd/system/"
    as_root chroot "$root" systemctl --quiet enable agent.service
    : >"$image/disk"
    as_root mke2fs -q -t ext4 -d "$root" "$image/disk" 1500M
    as_root cat "$root/vmlinuz" | cat >"$image/kernel"
    as_root cat "$root/initrd.img" | cat >"$image/initrd"
    echo "$recipe" >"$image/recipe"
}

# simulate NAME FAMILY [option...]: starts an rfidsim on the host.
simulate() {
    local name=$1 input output
    mkfifo "$work/$name".{in,out}
    exec {input}<>"$work/$name.in" {output}<>"$work/$name.out"
    "$work/unpacked/usr/bin/rfidsim" "${@:2}" --read-rate 20 <&"$input" >&"$output" &
    children+=($!)
    simulator_in[$name]=$input
    simulator_out[$name]=$output
    read -r -t "$patience" -u "$output" "simulator_port[$name]" || fail "rfidsim $2 did not start"
}

# simulator NAME COMMAND: prints the answer.
simulator() {
    local answer
    echo "$2" >&"${simulator_in[$1]}"
    read -r -t "$patience" -u "${simulator_out[$1]}" answer || fail "the simulator $1 did not answer '$2'"
    [[ $answer == ok* ]] || fail "the simulator $1 refused '$2': $answer"
    echo "$answer"
}

# field NAME COMMAND KEY: prints one value of a simulator's answer.
field() {
    simulator "$1" "$2" | grep -oP " $3=\K\S*"
}

# boot SIMULATOR: that one is on the on-board UART ttyS1. The guest has no network, and sees $work/share as /mnt.
boot() {
    mkfifo "$work"/{qmp,agent}.{in,out}
    local qmp_writer agent_writer
    exec {qmp_in}<>"$work/qmp.in" {agent_in}<>"$work/agent.in"
    exec {qmp_writer}<>"$work/qmp.out" {agent_writer}<>"$work/agent.out"
    exec {qmp_out}<"$work/qmp.out" {agent_out}<"$work/agent.out"
    qemu-system-x86_64 -accel tcg -M q35 -m 768 -nodefaults -display none -no-reboot \
        -kernel "$image/kernel" -initrd "$image/initrd" \
        -append "root=/dev/vda rw console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests" \
        -drive "file=$image/disk,format=raw,if=virtio,snapshot=on" \
        -serial "file:$work/console" \
        -chardev "serial,id=uart,path=${simulator_port[$1]}" -serial chardev:uart \
        -virtfs "local,path=$work/share,mount_tag=share,security_model=none,readonly=on" \
        -device qemu-xhci,id=usb -device virtio-rng-pci -device virtio-serial \
        -chardev "pipe,id=agent,path=$work/agent" -device virtserialport,chardev=agent,name=agent \
        -chardev "pipe,id=qmp,path=$work/qmp" -mon chardev=qmp,mode=control &
    qemu=$!
    children+=("$qemu")
    # QEMU is now the only writer, so a wait for its answer ends the moment that it does.
    exec {qmp_writer}>&- {agent_writer}>&-
    qmp qmp_capabilities '{}'
    read -r -t "$patience" -u "$agent_out" || fail "the guest did not boot: $(tail -n 30 "$work/console")"
}

# Fails if QEMU had crashed. Asked to stop, it exits with 0.
stop_all() {
    local status=0
    ((${#children[@]} == 0)) || kill "${children[@]}" 2>/dev/null || true
    [[ ! ${qemu:-} ]] || wait "$qemu" || status=$?
    wait
    ((status <= 128))
}

# qmp COMMAND ARGUMENTS [EVENT]: waits for the answer, and for that event.
qmp() {
    local line answered='' awaited=${3:-}
    echo "{\"execute\": \"$1\", \"arguments\": $2}" >&"$qmp_in"
    while [[ ! $answered || $awaited ]]; do
        read -r -t "$patience" -u "$qmp_out" line || fail "QEMU did not finish $1"
        case $line in
        '{"return"'*) answered=yes ;;
        '{"error"'*) fail "QEMU refused $1: $line" ;;
        *"\"event\": \"$awaited\""*) awaited='' ;;
        esac
    done
}

# plug SIMULATOR SOCKET: puts it behind an FTDI adapter, whose serial number is the simulator's name.
plug() {
    qmp chardev-add "$(printf '{"id": "%s", "backend": {"type": "serial", "data": {"device": "%s"}}}' \
        "$1" "${simulator_port[$1]}")"
    qmp device_add "$(printf '{"driver": "usb-serial", "id": "%s", "chardev": "%s", "serial": "%s", "port": "%s"}' \
        "$1" "$1" "$1" "$2")"
}

# unplug SIMULATOR. The reader has its own power, and goes on with what it was doing.
unplug() {
    qmp device_del "{\"id\": \"$1\"}" DEVICE_DELETED
    qmp chardev-remove "{\"id\": \"$1\"}"
}

# guest COMMAND: prints its output, and has its exit status.
guest() {
    local status output
    printf '%s\n' "$(base64 -w0 <<<"$1")" >&"$agent_in"
    read -r -t "$patience" -u "$agent_out" status output || fail "the guest did not finish: $1"
    base64 -d <<<"$output"
    return "$status"
}

# must COMMAND [PATTERN]: it succeeds in the guest, and its output matches the extended regular expression.
must() {
    local output
    output=$(guest "$1") || fail "$1: $output"
    [[ $output =~ ${2:-.*} ]] || fail "$1: expected /$2/ in: $output"
}

# refused COMMAND PATTERN: it fails in the guest, for that reason.
refused() {
    local output
    ! output=$(guest "$1") || fail "$1: it was not refused: $output"
    [[ $output =~ $2 ]] || fail "$1: expected /$2/ in: $output"
}

# eventually COMMAND [PATTERN]: as `must`, but tried until it holds.
eventually() {
    local output give_up=$((SECONDS + patience))
    until output=$(guest "$1") && [[ $output =~ ${2:-.*} ]]; do
        kill -0 "$qemu" 2>/dev/null || fail "$1: QEMU has ended"
        ((SECONDS < give_up)) || fail "$1: waited in vain for /${2:-}/ in: $output"
        sleep 0.2
    done
}

# same WHAT EXPECTED ACTUAL
same() {
    [[ $2 == "$3" ]] || fail "$1: expected '$2', got '$3'"
}
