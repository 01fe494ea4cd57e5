# shellcheck shell=sh
if [ "$1" = configure ] && [ -z "$DPKG_ROOT" ] && [ -d /run/systemd/system ]; then
    # The bus read the policy when it was unpacked, before its user and group existed.
    busctl call org.freedesktop.DBus /org/freedesktop/DBus org.freedesktop.DBus ReloadConfig || true
    # For the readers that are plugged in already.
    if [ -S /run/udev/control ]; then
        udevadm control --reload || true
        udevadm trigger --action=change --subsystem-match=tty || true
    fi
fi
