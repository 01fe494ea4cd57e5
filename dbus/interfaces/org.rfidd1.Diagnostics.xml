<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- The health of the reader and its antennas. -->
  <interface name="org.rfidd1.Diagnostics">
    <!-- `warnings` as, and what else the reader gives. The key of a temperature ends in `-celsius`. -->
    <method name="GetHealth">
      <arg name="health" type="a{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
    </method>

    <!--
      `frequencies` au in kHz and, for each of them, those of `vswr`, `return-loss-db` and `reflected-dbm` (ad) that
      the reader can measure. It transmits to do so.
    -->
    <method name="MeasureAntenna">
      <arg name="antenna" type="q" direction="in"/>
      <arg name="match" type="a{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
    </method>
  </interface>
</node>
