<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    The reader's settings, in real units. What a client sets is restored after a reboot, a recovery, or an unplugging
    of up to 60 s; the configuration file is for settings that last longer.
  -->
  <interface name="org.rfidd1.Config">
    <!--
      One row for each setting.

      | Key | Type | Meaning |
      |-|-|-|
      | `key`, `help` | s | Its name, and one line about it |
      | `type` | s | Its D-Bus signature |
      | `unit` | s | If it has one. `hex` marks a string of bytes |
      | `min`, `max` | d | Its range; for a string, its size in bytes |
      | `choices` | as | The words that it takes, or the only numbers that it takes |
      | `writable` | b | |
      | `permission` | s | `none`, `manage`, `destroy` or `manage,destroy` |
      | `flash` | b | Whether a change always writes the reader's flash |
      | `max-power-dbm` | d | On a transmit power, if the configuration limits it |
      | `secret` | b | Present if it can be set but is never shown |
    -->
    <method name="ListSettings">
      <arg name="settings" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!-- The values that the reader has now. -->
    <method name="GetSettings">
      <arg name="values" type="a{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
    </method>

    <!--
      Checks all values before applying any, and gives what the reader took: power rounds down. The option `store` b
      also writes the reader's flash, and needs `manage`.
    -->
    <method name="SetSettings">
      <arg name="values" type="a{sv}" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="taken" type="a{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
    </method>

    <!--
      Resets the reader, forgets what clients have set, and applies the configuration again. Needs `manage`. It has no
      options yet.
    -->
    <method name="FactoryReset">
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
    </method>
  </interface>
</node>
