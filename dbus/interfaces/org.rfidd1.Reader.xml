<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- On every reader, `/org/rfidd1/reader/ID`. -->
  <interface name="org.rfidd1.Reader">
    <!--
      The configured name; else the family and the reader's serial number; else the family and the adapter's serial
      number or the port's place. The path has `_2d` for each `-` in it.
    -->
    <property name="Id" type="s" access="read"/>

    <!-- The family. -->
    <property name="Driver" type="s" access="read"/>

    <!-- As the reader gives it. -->
    <property name="Model" type="s" access="read"/>

    <!-- Empty if the reader has none. -->
    <property name="SerialNumber" type="s" access="read"/>

    <!-- As the reader gives it. -->
    <property name="FirmwareVersion" type="s" access="read"/>

    <!-- The tty or TCP address. -->
    <property name="Port" type="s" access="read"/>

    <!-- 0 on TCP. -->
    <property name="BaudRate" type="u" access="read"/>

    <!-- The antenna ports that the reader has. The setting `antennas` says which are in use. -->
    <property name="Antennas" type="aq" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;ushort&gt;"/>
    </property>

    <!--
      Always `inventory`, `read`, `write`, `write-epc` and `kill`. Where the reader has them: `lock`, `block-write`,
      `choose-by-tid`, `choose-antenna`, `reboot`, `store`, `factory-reset`, `gpio`, `timed-output`, `health`,
      `measure-antenna`, `firmware`, `vendor`.
    -->
    <property name="Capabilities" type="as" access="read"/>

    <!--
      What the reader is fit for.

      | State | Meaning |
      |-|-|
      | `ready` | Everything |
      | `recovering` | It fell silent or restarted. Calls wait for one detection, and then fail at once with `Timeout` until it is back |
      | `updating` | Its firmware is being written. Calls get `Busy` |
      | `bootloader` | Only a firmware update or a reboot |
      | `failed` | Its configured settings were refused, so it does not transmit: mend them with `SetSettings` or a reload. Or its inventory has failed three times running: that is tried again every second, and calls are served |
    -->
    <property name="State" type="s" access="read"/>

    <!-- Why it is not `ready`. -->
    <property name="StateReason" type="s" access="read"/>

    <!--
      Takes exclusive use for a sequence of calls, until `Release` or until the caller leaves the bus. The calls of
      others that need the reader get `Busy`. A running inventory goes on between the calls. It waits for the
      calls of others that have begun.
    -->
    <method name="Acquire"/>

    <!-- Ends the caller's exclusive use. -->
    <method name="Release"/>

    <!-- Ends exclusive use, whoever has it. Needs `manage`. -->
    <method name="Revoke"/>

    <!-- Restarts the reader, and returns when its settings are restored. -->
    <method name="Reboot"/>

    <!--
      Probes the reader, gets in step with it and restores its settings, as after a fault on the line. The reader is
      not restarted.

      With the option `afresh` b, which needs `manage`, rfidd first lets go of the reader and forgets what it has found
      out about it, so that a trace holds all that a newly detected reader is asked. The option has no effect once a
      client has set a pin or run a vendor command that gives no result, since only rfidd may know what those did.
    -->
    <method name="Reattach">
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
    </method>

    <!--
      Counters of type t, since the object appeared: `reads`, `reads-lost`, `bad-frames`, `resyncs`, `timeouts` and
      `reconnects`. `signals-dropped` counts, for the whole daemon, the signals that a stalled bus did not take.
    -->
    <method name="GetStatistics">
      <arg name="statistics" type="a{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
    </method>

    <!--
      The faults that are current, each with the `code` s and the latest `message` s of the signal `Fault`. The reader
      is not asked, so this answers at once. A fault is over when a running inventory has gone for 5 s and a whole pass
      without it. With no inventory, it is over when a scan or tag operation has succeeded without it, or `GetHealth`
      has given no warning.
    -->
    <method name="GetFaults">
      <arg name="faults" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!--
      What the driver has found out about this reader's firmware. Each row has `kind`, `name` and `answer`, all of
      type s. A `guess` is a point on which the manuals are silent: it also has a `question`, and its answer is empty
      until the reader has shown which way it goes. A `lack` is something optional that the reader has refused, with
      the refusal as its answer. The names and wording are for people, and follow the driver's version.
    -->
    <method name="GetObservations">
      <arg name="observations" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!--
      A pipe of the wire traffic, in the format that `rfidsim replay` reads. It holds passwords in the clear. Needs
      `manage`.
    -->
    <method name="Trace">
      <arg name="pipe" type="h" direction="out"/>
      <annotation name="org.gtk.GDBus.C.UnixFD" value="true"/>
    </method>

    <!--
      The same, without the calls of other clients and without the requests that carry a secret setting, such as a
      login. Their answers are left out too. What the caller's own calls carry is in it, and so is the inventory.
    -->
    <method name="TraceOwn">
      <arg name="pipe" type="h" direction="out"/>
      <annotation name="org.gtk.GDBus.C.UnixFD" value="true"/>
    </method>

    <!-- `antenna`, `heat`, `noise` or `hardware`. While a fault lasts it is repeated at most every 10 s. -->
    <signal name="Fault">
      <arg name="code" type="s"/>
      <arg name="message" type="s"/>
    </signal>
  </interface>
</node>
