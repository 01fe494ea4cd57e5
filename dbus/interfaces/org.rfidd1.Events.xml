<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    On `/org/rfidd1`: the events of all readers, in a way that loses none. [Events](events.md) describes each kind, the
    cursors, the history and the limits.
  -->
  <interface name="org.rfidd1.Events">
    <!--
      Gives a socket that carries one JSON object a line, until either side closes it. Without `after` it begins with
      the present. An empty list is the same as none. A malformed cursor is `InvalidArgument`, and a subscription
      beyond the limits is `Busy`.

      | Option | Type | Meaning |
      |-|-|-|
      | `events` | as | Which kinds. Default: all but `read`. `lost` always comes |
      | `readers`, `stations` | as | Only the events of these IDs, and rfidd's own. They need not exist yet |
      | `inventory` | b | Keep those readers reading while the socket is open, also after a replug |
      | `after` | s | First replay the history from after this cursor. Empty for all of it |
      | `follow` | b | Default true. If false, the socket closes after the replay, or the present |
      | `epc-prefix` | s | Only tags whose EPC starts with these bytes |
      | `min-rssi` | d | Only tags that are read at least this strongly |
      | `antennas` | aq | Only tags on these antennas |
    -->
    <method name="Subscribe">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="socket" type="h" direction="out"/>
      <annotation name="org.gtk.GDBus.C.UnixFD" value="true"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
    </method>

    <!--
      | Key | Type | Meaning |
      |-|-|-|
      | `stored` | b | Whether events are going to the disk |
      | `problem` | s | Why they are not, although they should. Otherwise empty |
      | `events` | t | How many have gone into the history since rfidd started |
      | `subscriptions` | u | How many are open |
    -->
    <method name="GetStatus">
      <arg name="status" type="a{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
    </method>
  </interface>
</node>
