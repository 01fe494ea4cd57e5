<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    On `/org/rfidd1/station/NAME`, for each `[[station]]` of the configuration: a door or a conveyor, which reads in
    cycles and reports what has passed. [Stations](stations.md) describes the cycles and the keys of a report.
  -->
  <interface name="org.rfidd1.Station">
    <!-- As in the configuration. The path has `_2d` for each `-` in it. -->
    <property name="Name" type="s" access="read"/>

    <!--
      `armed`, `reading`, or `degraded` while one of its readers, antennas or pins is away. A degraded station still
      runs its cycles, and their reports are incomplete.
    -->
    <property name="State" type="s" access="read"/>

    <!-- Why it is degraded. Otherwise empty. -->
    <property name="StateReason" type="s" access="read"/>

    <!-- All that it reads with: a reader, as `left`, or one antenna, as `right:2`. -->
    <property name="Antennas" type="as" access="read"/>

    <!-- Those of them on the outside. Empty if it has no sides. -->
    <property name="Outside" type="as" access="read"/>

    <!-- Those of them on the inside. -->
    <property name="Inside" type="as" access="read"/>

    <!--
      Starts a cycle, or joins the running one, and gives its report. There are no options yet. If the cycle outlasts
      the call, the error is `Timeout` and the cycle goes on. If a reload removes the station, it is `Gone`.
    -->
    <method name="Trigger">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="cycle" type="a{sv}" direction="out"/>
      <arg name="tags" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out1" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!-- Once for each cycle, also an empty one. -->
    <signal name="Report">
      <arg name="cycle" type="a{sv}"/>
      <arg name="tags" type="aa{sv}"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out1" value="QList&lt;QVariantMap&gt;"/>
    </signal>
  </interface>
</node>
