<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- Inputs, outputs and relays. -->
  <interface name="org.rfidd1.Gpio">
    <!-- Each pin by name, with its level. -->
    <method name="GetPins">
      <arg name="levels" type="a{sb}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QMap&lt;QString,bool&gt;"/>
    </method>

    <!--
      Sets an output. With the option `duration-ms` u it goes back after that time, whatever other clients do, or when
      rfidd lets go of the reader.
    -->
    <method name="SetPin">
      <arg name="pin" type="s" direction="in"/>
      <arg name="level" type="b" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In2" value="QVariantMap"/>
    </method>

    <!-- An input has changed. Call GetPins first: until then, inputs that must be polled are polled only rarely. -->
    <signal name="PinChanged">
      <arg name="pin" type="s"/>
      <arg name="level" type="b"/>
    </signal>
  </interface>
</node>
