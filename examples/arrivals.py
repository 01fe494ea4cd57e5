#!/usr/bin/python3
"""Prints each tag as it arrives, across replugs and restarts of rfidd. Needs python3-gi.

usage: arrivals.py [READER...]
"""
import json
import sys
import time
from collections.abc import Iterator
from typing import Any

from gi.repository import Gio, GLib


def events(options: dict[str, GLib.Variant]) -> Iterator[dict[str, Any]]:
    """Subscribes, and does so again from the last cursor whenever rfidd has been away."""
    bus = Gio.bus_get_sync(Gio.BusType.SYSTEM)
    while True:
        try:
            _, descriptors = bus.call_with_unix_fd_list_sync(
                "org.rfidd1", "/org/rfidd1", "org.rfidd1.Events", "Subscribe", GLib.Variant("(a{sv})", [options]),
                None, Gio.DBusCallFlags.NO_AUTO_START, -1)
        except GLib.Error as error:
            if Gio.dbus_error_get_remote_error(error) == "org.rfidd1.Error.InvalidArgument":
                sys.exit(error.message)
            print(error.message, file=sys.stderr)
        else:
            with open(descriptors.steal_fds()[0], "rb") as socket:
                for line in socket:
                    if line.endswith(b"\n"):  # A crash can cut the last line short.
                        event = json.loads(line)
                        yield event
                        options["after"] = GLib.Variant("s", event["cursor"])
        time.sleep(1)


for event in events({"readers": GLib.Variant("as", sys.argv[1:]), "inventory": GLib.Variant("b", True)}):
    if event["event"] == "arrived":
        print(event["epc"], event.get("uri", ""), flush=True)
    elif event["event"] == "lost":
        print("lost:", event["reason"], file=sys.stderr)
