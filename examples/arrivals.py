#!/usr/bin/python3
"""Prints each tag as it arrives. Needs python3-gi. usage: arrivals.py READER"""
import sys
from gi.repository import Gio, GLib


def arrived(proxy: Gio.DBusProxy, sender: str, signal: str, arguments: GLib.Variant) -> None:
    for tag in arguments[1]:
        print(tag["epc"], tag.get("uri", ""), flush=True)


inventory = Gio.DBusProxy.new_for_bus_sync(
    Gio.BusType.SYSTEM, 0, None, "org.rfidd1", "/org/rfidd1/reader/" + sys.argv[1], "org.rfidd1.Inventory")
inventory.connect("g-signal::TagsArrived", arrived)
inventory.Start("(a{sv})", {})
GLib.MainLoop().run()
