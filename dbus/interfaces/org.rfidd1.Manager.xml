<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    On `/org/rfidd1`, beside `org.freedesktop.DBus.ObjectManager`, which lists the readers and signals their coming
    and going.
  -->
  <interface name="org.rfidd1.Manager">
    <!-- The version of rfidd. -->
    <property name="Version" type="s" access="read"/>

    <!--
      Every serial port that was seen or added: `port` s, `state` s, `reason` s and, if it has a reader, `reader` o and
      `id` s.

      | State | Meaning |
      |-|-|
      | `ignored` | Not opened. The reason says why, and how to add it |
      | `probing` | Detection is running |
      | `reader` | A reader is on it |
      | `no-reader` | Nothing answered. The reason says what was tried |
      | `busy` | Another program has locked it |
      | `absent` | It was asked for, but is not plugged in or does not accept the connection |
      | `inhibited` | It is lent to a client |
      | `failed` | It cannot be opened |
    -->
    <method name="ListPorts">
      <arg name="ports" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!--
      The readers that should be there and are not: one for each `[[reader]]` of the configuration, and each added
      port, that no reader answers to. Each has `name`, `port` and `serial`, which are empty unless they were given, and
      `state` and `reason`, all of type s. The state is `probing` or `inhibited` if its port's is, and else `absent`.
    -->
    <method name="ListAbsent">
      <arg name="readers" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!--
      Detects a reader on a tty or on `tcp://host:port`, and gives its path. Needs `manage`. If none answers the error
      is `NoReader`, and rfidd keeps trying until `RemovePort`, since the reader may be powered later. If the port
      is to be remembered and the state file cannot be written, the error is `Uncertain`, with the cause: the port is
      added, and rfidd keeps trying to save it.

      | Option | Type | Meaning |
      |-|-|-|
      | `name` | s | The reader's ID |
      | `driver` | s | Try only this family |
      | `baud`, `parity` | u, s | Try only these. Parity is `none`, `even` or `odd` |
      | `data-bits`, `stop-bits` | u | Other than 8 and 1 only if given |
      | `address` | u | The reader's bus address |
      | `framing` | s | Try only this way of framing messages, and only the families that have it |
      | `remember` | b | Keep the port across restarts. Default false |

      The configuration wins: on a port that it names, an option that it does not have with the same value is
      `InvalidArgument`. So is a `name` for a reader that it names by serial number, though the port is then added.
    -->
    <method name="AddPort">
      <arg name="port" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="reader" type="o" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
    </method>

    <!--
      Lets go of a port and forgets it. Needs `manage`. One that udev or the configuration brought stays closed, even
      after an inhibit ends, until it is added or replugged, or rfidd restarts. For a remembered port, `Uncertain` means
      the same as in `AddPort`.
    -->
    <method name="RemovePort">
      <arg name="port" type="s" direction="in"/>
    </method>

    <!--
      Closes a port so that another program can use it, for as long as the caller stays on the bus. It is free when
      the call returns. Needs `manage`.
    -->
    <method name="InhibitPort">
      <arg name="port" type="s" direction="in"/>
    </method>

    <!-- Ends the caller's inhibit. -->
    <method name="UninhibitPort">
      <arg name="port" type="s" direction="in"/>
    </method>
  </interface>
</node>
