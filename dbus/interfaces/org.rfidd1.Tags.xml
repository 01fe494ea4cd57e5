<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    Operations on one tag. They reach the tag that `epc` names, or none. An empty `epc` means the only tag in the
    field. Where the reader can tell that two tags match, the error is `Ambiguous`.

    | Option | Type | Meaning |
    |-|-|-|
    | `password` | s | The access password, 8 hex digits |
    | `tid` | s | Choose the tag whose TID starts with this |
    | `antenna` | q | Use this antenna |
    | `verify` | b | On writes: read the data back. Default true |
    | `block` | b | On writes: use Gen2's BlockWrite |

    A write, lock or kill is never sent twice. If its reply is lost, a write is settled by reading; otherwise the
    error is `Uncertain`.
  -->
  <interface name="org.rfidd1.Tags">
    <!-- Reads 1 to 4,096 words of 16 bits from `reserved`, `epc`, `tid` or `user`. -->
    <method name="Read">
      <arg name="epc" type="s" direction="in"/>
      <arg name="bank" type="s" direction="in"/>
      <arg name="word" type="u" direction="in"/>
      <arg name="count" type="u" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="data" type="s" direction="out"/>
    </method>

    <!-- Writes 1 to 4,096 words. -->
    <method name="Write">
      <arg name="epc" type="s" direction="in"/>
      <arg name="bank" type="s" direction="in"/>
      <arg name="word" type="u" direction="in"/>
      <arg name="data" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>

    <!-- Changes the EPC, and its length in the PC. -->
    <method name="WriteEpc">
      <arg name="epc" type="s" direction="in"/>
      <arg name="new_epc" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>

    <!--
      Maps `kill`, `access`, `epc`, `tid` or `user` to `lock`, `unlock`, `permalock` or `permaunlock`. Either
      permanent action needs `destroy`.
    -->
    <method name="Lock">
      <arg name="epc" type="s" direction="in"/>
      <arg name="actions" type="a{ss}" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>

    <!-- Silences a tag for ever. Needs `destroy`. -->
    <method name="Kill">
      <arg name="epc" type="s" direction="in"/>
      <arg name="kill_password" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
  </interface>
</node>
