<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- The rest of the reader's manual, as named commands. -->
  <interface name="org.rfidd1.Vendor">
    <!--
      One row for each command: `name` s, `help` s, `permission` s and `arguments` aa{sv}. An argument is described as
      a setting is, with `required` b.
    -->
    <method name="ListCommands">
      <arg name="commands" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!--
      Runs one. A command that cannot be undone, and whose layout is only inferred, runs only with the argument
      `force` b.
    -->
    <method name="RunCommand">
      <arg name="command" type="s" direction="in"/>
      <arg name="arguments" type="a{sv}" direction="in"/>
      <arg name="results" type="a{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
    </method>

    <!-- Something that only this family reports. -->
    <signal name="Event">
      <arg name="name" type="s"/>
      <arg name="values" type="a{sv}"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out1" value="QVariantMap"/>
    </signal>
  </interface>
</node>
