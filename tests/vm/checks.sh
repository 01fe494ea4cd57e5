# shellcheck shell=bash
# What tools/check-vm checks, in order. Each check starts from what those before it have left.

# Each simulator has one tag.
epc_left=3000000000000000000000A1
epc_right=3000000000000000000000A2
epc_spare=3000000000000000000000A3
epc_board=3000000000000000000000A4
epc_guest=3000000000000000000000A5

# shellcheck disable=SC2034  # tools/check-vm runs them.
checks=(
    the_package_installs_and_starts_a_confined_service
    the_installed_programs_pass_the_smoke_test
    an_unknown_adapter_is_listed_and_left_unopened
    an_added_adapter_is_found_again_under_its_path
    two_adapters_keep_their_paths_when_they_swap_names
    a_reader_with_a_known_usb_id_works_on_plugging_in
    the_service_reaches_an_on_board_uart_and_tcp
    a_speed_that_the_uart_lacks_is_refused
    the_service_may_open_a_bluetooth_port
    a_marked_adapter_gets_low_latency_and_no_modem_manager
    a_bad_configuration_fails_the_reload_and_not_the_service
    with_probe_usb_a_reader_is_configured_and_reads_by_itself
    fifty_unplugs_in_mid_inventory_leak_no_descriptor
    an_outsider_can_neither_call_nor_hear
    a_member_reads_and_writes_but_does_not_destroy_or_manage
    a_polkit_rule_grants_one_action
    root_destroys_and_manages
    the_service_reads_again_after_sigkill
    the_watchdog_ends_a_stopped_service_and_it_reads_again
    a_call_starts_the_service
    the_bridge_starts_confined_once_it_is_configured_and_publishes
    an_upgrade_keeps_configuration_and_state
    purging_stops_the_reader_and_leaves_nothing
    a_crash_of_qemu_ends_every_wait
)

start_simulators() {
    simulate left indy --tag "$epc_left"
    simulate right ex10 --tag "$epc_right" --serial RIGHT
    simulate spare nur --tag "$epc_spare name=tag kill=12345678" --serial SPARE
    simulate board nur --tag "$epc_board" --serial BOARD
}

# is_at READER PORT EPC: the reader is ready on that port, and it is the one with that tag.
is_at() {
    eventually "property $1 Reader Port; property $1 Reader State" "\"$2\".*\"ready\""
    must "rfidctl --reader $1 scan" "$3"
}

# The tag has come through the daemon, which was not asked to look for it.
spare_is_reading() {
    eventually "busctl --auto-start=no call org.rfidd1 /org/rfidd1/reader/nur_SPARE org.rfidd1.Inventory GetPresent" \
        "$epc_spare"
}

# on_spare USER INTERFACE METHOD...: prints the command for that call.
on_spare() {
    echo "as $1 busctl call org.rfidd1 /org/rfidd1/reader/nur_SPARE org.rfidd1.${*:2}"
}

the_package_installs_and_starts_a_confined_service() {
    must "apt-get install -y /mnt/first.deb"
    must "systemctl is-enabled rfidd; systemctl is-active rfidd"
    same "restarts before the bus knew its user" 0 "$(guest "unit NRestarts")"
    must "unit StatusText" "^Readers: 0"
    # shellcheck disable=SC2016
    must 'cat "/proc/$(unit MainPID)/status"' "Uid:.$(guest "id -u rfidd").*CapEff:.0{16}.*CapBnd:.0{16}.*Seccomp:.2"
    must "systemd-analyze verify --man=no rfidd.service" '^$'
    must "systemd-analyze security --threshold=18 rfidd.service"
    must "useradd outsider; useradd --groups rfid member; useradd --groups rfid keeper"
}

the_installed_programs_pass_the_smoke_test() {
    must "as outsider /mnt/smoke" "has passed"
}

an_unknown_adapter_is_listed_and_left_unopened() {
    must "inotifywait --monitor --event open --include ttyUSB /dev >/run/opened 2>&1 &"
    eventually "cat /run/opened" "Watches established"
    plug left 1
    eventually "manager ListPorts" \
        '"/dev/ttyUSB0" "reason" s "USB id 0403:6001 is not known[^"]*rfidctl port add /dev/ttyUSB0" "state" s "ignored"'
    must "systemctl restart rfidd; udevadm settle; manager ListPorts" "port add /dev/ttyUSB0"
    refused "grep OPEN /run/opened" '^$'
    same "bytes sent to it" "0 0" "$(field left status bytes-in) $(field left status bytes-unheard)"
    refused "udevadm info /dev/ttyUSB0 | grep ID_MM_DEVICE_IGNORE" '^$'
    refused "grep -x 1 /sys/class/tty/ttyUSB0/device/latency_timer" '^$'
}

an_added_adapter_is_found_again_under_its_path() {
    must "rfidctl port add /dev/ttyUSB0"
    must "cat /run/opened" "OPEN ttyUSB0"
    left=$(guest readers)
    is_at "$left" /dev/ttyUSB0 "$epc_left"
    must "unit StatusText" "^Readers: 1"
    eventually "journalctl --quiet RFIDD_READER=$left RFIDD_PORT=/dev/ttyUSB0" "on /dev/ttyUSB0 at 115200"
    unplug left
    eventually readers '^$'
    plug left 1
    is_at "$left" /dev/ttyUSB0 "$epc_left"
    must "systemctl restart rfidd"
    is_at "$left" /dev/ttyUSB0 "$epc_left"
}

two_adapters_keep_their_paths_when_they_swap_names() {
    plug right 2
    eventually "manager ListPorts" "port add /dev/ttyUSB1"
    must "rfidctl port add /dev/ttyUSB1"
    is_at ex10_RIGHT /dev/ttyUSB1 "$epc_right"
    unplug left
    unplug right
    eventually readers '^$'
    plug right 1
    is_at ex10_RIGHT /dev/ttyUSB0 "$epc_right"
    plug left 2
    is_at "$left" /dev/ttyUSB1 "$epc_left"

    # And back, behind the service's back.
    must "systemctl stop rfidd"
    unplug left
    unplug right
    eventually "test ! -e /dev/ttyUSB0 -a ! -e /dev/ttyUSB1"
    plug left 1
    eventually "test -e /dev/ttyUSB0"
    plug right 2
    must "systemctl start rfidd"
    is_at "$left" /dev/ttyUSB0 "$epc_left"
    is_at ex10_RIGHT /dev/ttyUSB1 "$epc_right"
    unplug left
    unplug right
    eventually readers '^$'
}

# QEMU's adapter has a fixed id, so the guest's kernel plays the device, with the installed simulator behind it.
a_reader_with_a_known_usb_id_works_on_plugging_in() {
    must "systemd-run --unit=gadget rfidsim nur --tcp 4333 --read-rate 20 --serial GADGET --tag $epc_guest"
    # It is held back until the simulator is connected to it.
    local hub='/sys/devices/platform/dummy_hcd.0/usb*'
    must "modprobe dummy_hcd; echo 0 | tee $hub/authorized_default; modprobe g_serial idVendor=0x0e05 idProduct=0x0112"
    must "systemd-run --unit=bridge socat /dev/ttyGS0,rawer tcp:127.0.0.1:4333,retry=100,nodelay"
    eventually "cat /proc/net/tcp" ":$(printf %04X 4333) 01 "
    eventually "echo 1 | tee $hub/*-1/authorized"
    is_at nur_GADGET /dev/ttyACM0 "$epc_guest"
    must "udevadm info /dev/ttyACM0" "ID_MM_DEVICE_IGNORE=1"
    must "systemctl stop bridge gadget; modprobe --remove g_serial"
    eventually readers '^$'
}

the_service_reaches_an_on_board_uart_and_tcp() {
    refused "rfidctl port add /dev/ttyS0" "it is a console"
    must "flock --no-fork /dev/ttyS1 sleep infinity &>/dev/null & echo \$! >/run/holder"
    eventually "! flock --nonblock /dev/ttyS1 true"
    must "inotifywait --monitor --event open --include ttyS1 /dev >/run/opened-uart 2>&1 &"
    eventually "cat /run/opened-uart" "Watches established"
    refused "rfidctl port add /dev/ttyS1" "locked by another program"
    refused "grep OPEN /run/opened-uart" '^$'
    must "kill \$(</run/holder)"
    is_at nur_BOARD /dev/ttyS1 "$epc_board"

    must "systemd-run --unit=networked rfidsim iur --tcp 10001 --read-rate 20 --tag $epc_guest"
    eventually "manager AddPort 'sa{sv}' tcp://guest:10001 2 name s networked driver s iur"
    is_at networked tcp://guest:10001 "$epc_guest"
    must "busctl call org.rfidd1 /org/rfidd1/reader/networked org.rfidd1.Config SetSettings 'a{sv}a{sv}' \
        1 iur.listen-port u 10005 0"
    eventually "socat -u /dev/null tcp:127.0.0.1:10005"
    must "manager RemovePort s tcp://guest:10001; manager RemovePort s /dev/ttyS1; systemctl stop networked"
    eventually readers '^$'
}

# A 16550 ends at 115200 baud, and its driver keeps the old speed without a word.
a_speed_that_the_uart_lacks_is_refused() {
    must "rfidctl port add /dev/ttyS1"
    refused "busctl call org.rfidd1 /org/rfidd1/reader/nur_BOARD org.rfidd1.Config SetSettings 'a{sv}a{sv}' \
        1 nur.baud-rate u 1000000 0" "does not take 1000000 baud"
    same "the reader's speed" 115200 "$(field board status baud)"
    is_at nur_BOARD /dev/ttyS1 "$epc_board"
    must "manager RemovePort s /dev/ttyS1"
}

# The guest has no Bluetooth adapter, so the kernel's driver is as far as the service can get.
the_service_may_open_a_bluetooth_port() {
    must "modprobe rfcomm; systemctl restart rfidd; bind_rfcomm"
    eventually "manager ListPorts" "port add /dev/rfcomm0"
    refused "rfidctl port add /dev/rfcomm0" "cannot open /dev/rfcomm0: No route to host"
    must "manager RemovePort s /dev/rfcomm0"
}

a_marked_adapter_gets_low_latency_and_no_modem_manager() {
    must "echo 'SUBSYSTEM==\"tty\", ATTRS{serial}==\"spare\", ENV{RFIDD_PROBE}=\"1\"' >/etc/udev/rules.d/70-mine.rules"
    must "udevadm control --reload"
    plug spare 3
    is_at nur_SPARE /dev/ttyUSB0 "$epc_spare"
    must "udevadm info /dev/ttyUSB0" "ID_MM_DEVICE_IGNORE=1"
    must "cat /sys/class/tty/ttyUSB0/device/latency_timer" '^1$'
    unplug spare
    eventually readers '^$'
    must "rm /etc/udev/rules.d/70-mine.rules; udevadm control --reload"
}

a_bad_configuration_fails_the_reload_and_not_the_service() {
    local pid
    pid=$(guest "unit MainPID")
    refused "configure bad 'probe = 7'" "failed"
    eventually "journalctl --quiet --unit=rfidd" "conf.d/bad.toml"
    must "rm /etc/rfidd/conf.d/bad.toml; unit MainPID" "^$pid$"
}

with_probe_usb_a_reader_is_configured_and_reads_by_itself() {
    must "echo 'probe = \"usb\"' >>/etc/rfidd/rfidd.toml"
    must "configure all 'defaults = { inventory = true, settings = { power-dbm = 17 } }'"
    plug spare 3
    spare_is_reading
    same "its power" 17 "$(field spare status power-dbm)"
    same "its inventory" on "$(field spare status inventory)"
}

fifty_unplugs_in_mid_inventory_leak_no_descriptor() {
    local pid before round
    pid=$(guest "unit MainPID")
    before=$(guest descriptors)
    for ((round = 0; round < 50; ++round)); do
        unplug spare
        eventually "test ! -e /dev/ttyUSB0 && ! property nur_SPARE Reader Id"
        plug spare 3
        spare_is_reading
    done
    same "the process" "$pid" "$(guest "unit MainPID")"
    same "the descriptors" "$before" "$(guest descriptors)"
}

an_outsider_can_neither_call_nor_hear() {
    refused "as outsider busctl call org.rfidd1 /org/rfidd1 org.rfidd1.Manager ListPorts" "Access denied"
    refused "$(on_spare outsider Inventory GetPresent)" "Access denied"
    must "listen outsider; listen member"
    eventually "cat /run/member.heard" "TagsRead.*$epc_spare"
    # The bus keeps the order, so by the time that this arrives, an earlier signal would have.
    must "busctl emit /org/rfidd1/marker org.example.Marker Last"
    eventually "cat /run/outsider.heard" "member=Last"
    refused "grep interface=org.rfidd1 /run/outsider.heard" '^$'
    must "kill \$(</run/outsider.listener) \$(</run/member.listener)"
}

a_member_reads_and_writes_but_does_not_destroy_or_manage() {
    must "$(on_spare member Tags Write "'ssusa{sv}'" "$epc_spare" user 0 CAFE 0)"
    must "$(on_spare member Tags Read "'ssuua{sv}'" "$epc_spare" user 0 1 0)" CAFE
    local tag destroy="needs the polkit action org.rfidd1.destroy" manage="needs the polkit action org.rfidd1.manage"
    tag=$(simulator spare "show tag")
    [[ $tag == *user=CAFE* ]] || fail "the tag was not written: $tag"
    refused "$(on_spare member Tags Kill "'ssa{sv}'" "$epc_spare" 12345678 0)" "$destroy"
    refused "$(on_spare member Tags Lock "'sa{ss}a{sv}'" "$epc_spare" 1 user permalock 0)" "$destroy"
    refused "as member rfidctl --reader nur_SPARE firmware --yes /etc/hostname" "$manage"
    refused "as member rfidctl port add /dev/ttyS1" "$manage"
    same "the tag" "$tag" "$(simulator spare "show tag")"
}

a_polkit_rule_grants_one_action() {
    must "cat >/etc/polkit-1/rules.d/50-rfidd.rules <<'END'
polkit.addRule(function (action, subject) {
    if (action.id == 'org.rfidd1.manage' && subject.user == 'keeper') {
        return polkit.Result.YES;
    }
});
END"
    eventually "$(on_spare keeper Reader Trace)"
    refused "$(on_spare member Reader Trace)" org.rfidd1.manage
    refused "$(on_spare keeper Tags Kill "'ssa{sv}'" "$epc_spare" 12345678 0)" org.rfidd1.destroy
}

root_destroys_and_manages() {
    local victim=3000000000000000000000B1
    simulator spare "add $victim name=victim kill=12345678" >/dev/null
    must "$(on_spare root Tags Lock "'sa{ss}a{sv}'" "$victim" 1 user permalock 0)"
    [[ $(field spare "show victim" locks) == *user:permalock* ]] || fail "the tag was not locked"
    must "$(on_spare root Tags Kill "'ssa{sv}'" "$victim" 12345678 0)"
    same "killed" 1 "$(field spare "show victim" killed)"
    # Root gets as far as the check of the image, which the member did not.
    refused "rfidctl --reader nur_SPARE firmware --yes /etc/hostname" "the file is no NUR application"
    must "rfidctl port add /dev/ttyS1"
    is_at nur_BOARD /dev/ttyS1 "$epc_board"
}

# comes_back_after SIGNAL CAUSE
comes_back_after() {
    local restarts
    restarts=$(guest "unit NRestarts")
    must "kill -$1 \$(unit MainPID)"
    eventually "unit NRestarts; unit SubState" "^$((restarts + 1)).running$"
    must "journalctl --quiet --unit=rfidd" "Failed with result '$2'"
    spare_is_reading
}

the_service_reads_again_after_sigkill() {
    comes_back_after KILL signal
}

the_watchdog_ends_a_stopped_service_and_it_reads_again() {
    refused "journalctl --quiet --unit=rfidd | grep -i watchdog" '^$'
    comes_back_after STOP watchdog
}

a_call_starts_the_service() {
    must "systemctl stop rfidd; unit Result" '^success$'
    must "as member rfidctl list; systemctl is-active rfidd"
    spare_is_reading
}

the_bridge_starts_confined_once_it_is_configured_and_publishes() {
    must "apt-get install -y /mnt/bridge.deb; systemctl is-enabled rfidd-mqtt"
    must "unit ActiveState rfidd-mqtt" '^inactive$'
    must "systemd-analyze verify --man=no rfidd-mqtt.service" '^$'
    must "systemd-analyze security --threshold=16 rfidd-mqtt.service"

    must "systemctl start mosquitto"
    eventually "mosquitto_sub -q 1 -c -i check -t rfidd/guest/nur_SPARE/arrived -E"
    must "echo 'broker = \"mqtt://localhost\"' >>/etc/rfidd/mqtt.toml; systemctl restart rfidd-mqtt"
    # shellcheck disable=SC2016
    must 'cat "/proc/$(unit MainPID rfidd-mqtt)/status"' \
        "Uid:.$(guest "id -u rfidd-mqtt").*CapEff:.0{16}.*CapBnd:.0{16}.*Seccomp:.2"
    eventually "mosquitto_sub -q 1 -c -i check -t rfidd/guest/nur_SPARE/arrived -C 1 -W 20" "$epc_spare"
    must "mosquitto_sub -t rfidd/guest/status -C 1 -W 20" '^online$'
    must "systemctl stop rfidd-mqtt; cat /var/lib/rfidd-mqtt/cursor.toml" "cursor = "
    must "mosquitto_sub -t rfidd/guest/status -C 1 -W 20" '^offline$'

    must "systemctl stop mosquitto; apt-get purge -y rfidd-mqtt"
    must "test ! -e /etc/rfidd/mqtt.toml -a ! -e /var/lib/rfidd-mqtt"
}

an_upgrade_keeps_configuration_and_state() {
    local pid configuration files="sha256sum /etc/rfidd/rfidd.toml /etc/rfidd/conf.d/*"
    pid=$(guest "unit MainPID")
    configuration=$(guest "$files")
    must "apt-get install -y /mnt/second.deb; dpkg-query --show rfidd" '\+next$'
    must "test \$(unit MainPID) != $pid; systemctl is-active rfidd"
    same "the configuration" "$configuration" "$(guest "$files")"
    spare_is_reading
    # Only the state says that this port is to be opened.
    is_at nur_BOARD /dev/ttyS1 "$epc_board"
    plug left 1
    is_at "$left" /dev/ttyUSB1 "$epc_left"
}

purging_stops_the_reader_and_leaves_nothing() {
    must "rm /etc/rfidd/conf.d/all.toml; apt-get purge -y rfidd"
    simulator spare "wait inventory=off" >/dev/null
    must "! systemctl is-active rfidd && test ! -e /etc/rfidd -a ! -e /var/lib/rfidd"
}

a_crash_of_qemu_ends_every_wait() {
    local wait started=$SECONDS
    # shellcheck disable=SC2154  # boot sets it.
    kill -KILL "$qemu"
    for wait in "unplug spare" "must true" "eventually true"; do
        ! ($wait) 2>/dev/null || fail "'$wait' succeeded without QEMU"
    done
    # shellcheck disable=SC2154
    ((SECONDS - started < patience)) || fail "a wait ran out of patience"
}
