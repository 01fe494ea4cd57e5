# shellcheck shell=bash
# What the host's commands can use in the guest.

# as USER COMMAND...
as() {
    setpriv --reuid="$1" --regid="$1" --init-groups "${@:2}"
}

# manager METHOD [signature argument...]
manager() {
    busctl call -- org.rfidd1 /org/rfidd1 org.rfidd1.Manager "$@"
}

# property READER INTERFACE NAME
property() {
    busctl --auto-start=no get-property org.rfidd1 "/org/rfidd1/reader/$1" "org.rfidd1.$2" "$3"
}

# The IDs of all readers, on one line.
readers() {
    busctl --auto-start=no call org.rfidd1 /org/rfidd1 org.freedesktop.DBus.ObjectManager GetManagedObjects |
        { grep -oP '"/org/rfidd1/reader/\K\w+' || true; } | sort | paste -sd ' '
}

# unit PROPERTY [UNIT]
unit() {
    systemctl show --value --property="$1" "${2:-rfidd}"
}

# What the daemon's descriptors refer to, without the numbers of sockets and pipes.
descriptors() {
    find "/proc/$(unit MainPID)/fd" -mindepth 1 -printf '%l\n' | sed 's/:\[[0-9]*\]//' | sort
}

# Makes /dev/rfcomm0, as `rfcomm bind` does: RFCOMMCREATEDEV on a raw socket of AF_BLUETOOTH and BTPROTO_RFCOMM.
bind_rfcomm() {
    perl -e 'socket(my $s, 31, 3, 3) or die $!; my $request = pack("s x2 L x6 C6 C x3", 0, 0, (1) x 7);
             ioctl($s, 0x400452c8, $request) or die $!'
}

# configure NAME TOML
configure() {
    echo "$2" >"/etc/rfidd/conf.d/$1.toml"
    systemctl reload rfidd
}

# listen USER: keeps the signals that reach this user in /run/USER.heard, and returns once one has.
listen() {
    # dbus-monitor may not become a monitor, and falls back to an ordinary subscription.
    setpriv --reuid="$1" --regid="$1" --init-groups \
        dbus-monitor --system "type='signal',path_namespace='/org/rfidd1'" >"/run/$1.heard" 2>&1 &
    echo $! >"/run/$1.listener"
    until grep -qs member=First "/run/$1.heard"; do
        kill -0 $!
        busctl emit /org/rfidd1/marker org.example.Marker First
    done
}
