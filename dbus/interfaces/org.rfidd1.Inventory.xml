<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    Finding tags. A **read** is an `a{sv}`:

    | Key | Type | Meaning |
    |-|-|-|
    | `epc` | s | Without PC and CRC |
    | `time` | t | When rfidd received it, in microseconds since the epoch |
    | `pc`, `antenna` | q | Only where the reader gives them, as are `rssi`, `tid`, `data`, `frequency` and `phase` |
    | `rssi` | d | dBm |
    | `tid`, `data` | s | Tag memory |
    | `frequency` | u | kHz |
    | `phase` | d | Degrees |
    | `reader-time` | t | For a read that the reader has buffered: when it was made, by the reader's own clock, in the unit of `time` |
    | `count` | u | From `Scan` and the presence calls: how many reads the entry sums up |
    | `uri` | s | From the same: the GS1 pure-identity URI, if the EPC has one |
    | `gs1` | s | Likewise its [element string](gs1.md), such as `(01)80614141123458(21)6789` |
  -->
  <interface name="org.rfidd1.Inventory">
    <!--
      Whether an inventory is wanted and the reader may transmit. It stays true while the inventory is paused for a
      call or a recovery.
    -->
    <property name="Running" type="b" access="read"/>

    <!--
      Looks for tags once, and gives one entry for each, with its strongest read. The filters among the settings do not
      apply. A reader that has Select applies `epc-prefix` and `masks` on the air, so that a crowd does not hide the tags
      asked for. A running inventory gets the reads too. The scan pauses for other clients' calls, and ends if the caller
      leaves.

      | Option | Type | Meaning |
      |-|-|-|
      | `duration-ms` | u | 1 to 20,000. Default 500. Pauses do not count, as far as the call's 24 s allow. Every antenna is looked at |
      | `quiet-ms` | u | For a crowd: go on until this long, and a whole pass over the antennas, have brought no new tag. `duration-ms` is then the limit, and 20,000 by default |
      | `antennas` | aq | Default: those of the settings |
      | `epc-prefix` | s | Only tags whose EPC starts with these bytes |
      | `min-rssi` | d | Only reads at least this strong. `NotSupported` if the reader gives no strength |
      | `masks` | as | Only tags that match all of up to 8 `BANK:BIT:HEX[/BITS]`, such as `tid:0:E280`. One of no bits, `user:224:/0`, matches every tag; some sensor tags take it as a command |
      | `tid` | b | Also read each tag's TID, which tells apart tags that share an EPC, on a reader that can choose by it. Tags for which the call has no time left come without |
    -->
    <method name="Scan">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="tags" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!--
      The inventory runs while any caller wants it, until that caller stops it or leaves the bus. With the option
      `detach` b it outlives the caller, as `busctl` needs. Filters are settings, the same for all listeners.
    -->
    <method name="Start">
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
    </method>

    <!-- Withdraws the caller's `Start`. When nobody wants the inventory any more, every tag departs. -->
    <method name="Stop"/>

    <!-- Withdraws a detached `Start`. An inventory from the configuration goes on. -->
    <method name="StopDetached"/>

    <!--
      The tags in the field, as of the presence signal with that number. Subscribe first, call this, and drop the
      signals up to `sequence`.
    -->
    <method name="GetPresent">
      <arg name="sequence" type="t" direction="out"/>
      <arg name="tags" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out1" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!--
      Every read of the inventory: at once after a quiet spell, and in batches under load, at most 200 signals a
      second. `sequence` rises by one a signal. There are none with `broadcast-reads = false`.
    -->
    <signal name="TagsRead">
      <arg name="sequence" type="t"/>
      <arg name="reads" type="aa{sv}"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out1" value="QList&lt;QVariantMap&gt;"/>
    </signal>

    <!-- Once at the start of each visit. It shares its counter with `TagsDeparted`. -->
    <signal name="TagsArrived">
      <arg name="sequence" type="t"/>
      <arg name="tags" type="aa{sv}"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out1" value="QList&lt;QVariantMap&gt;"/>
    </signal>

    <!--
      Once at the end of each visit, when the reader has looked in vain for `depart-after-ms` and on every antenna.
      Time in which the inventory is paused does not count, except for a `Scan` with no option but its duration.
      A tag has the keys of its last read, and `first-time` t, `peak-time` t, `peak-rssi` d and `peak-antenna` q: when
      it was first read, and its strongest read.
    -->
    <signal name="TagsDeparted">
      <arg name="sequence" type="t"/>
      <arg name="tags" type="aa{sv}"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out1" value="QList&lt;QVariantMap&gt;"/>
    </signal>

    <!-- The reader or rfidd has dropped reads, or the inventory was paused for over a second. `count` is 0 if unknown. -->
    <signal name="ReadsLost">
      <arg name="count" type="t"/>
      <arg name="reason" type="s"/>
    </signal>
  </interface>
</node>
