<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- Updating the reader's firmware. -->
  <interface name="org.rfidd1.Firmware">
    <!-- `idle`, `preparing`, `writing`, `verifying` or `restarting`. -->
    <property name="Phase" type="s" access="read"/>

    <!-- How much of the image is written. -->
    <property name="Percent" type="y" access="read"/>

    <!-- Empty, `ok`, or `failed: ` and the reason. -->
    <property name="LastResult" type="s" access="read"/>

    <!--
      Takes the image from a file or pipe, and returns once it is copied and checked. The update outlives the caller,
      and the object stays while the reader re-enumerates. Needs `manage`. The option `force` (`b`) is needed
      where the family's update has never been tried on a real reader.
    -->
    <method name="Update">
      <arg name="image" type="h" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.gtk.GDBus.C.UnixFD" value="true"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
    </method>

    <!-- The update has ended. -->
    <signal name="Finished">
      <arg name="ok" type="b"/>
      <arg name="message" type="s"/>
    </signal>
  </interface>
</node>
