<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    Operations on one tag. They reach the tag that `epc` names, or none. An empty `epc` means the only tag in the
    field. If two tags match, or the reader's searches are too crowded to rule that out, the error is `Ambiguous`.
    [Reliability](reliability.md#choosing-a-tag) says what each family can tell apart.

    | Option | Type | Meaning |
    |-|-|-|
    | `password` | s | The access password, 8 hex digits |
    | `tid` | s | Choose the tag whose TID starts with this. Six words spare the search for a second tag |
    | `antenna` | q | Use this antenna |
    | `verify` | b | On writes: read the data back. Default true |
    | `block` | b | On writes: use Gen2's BlockWrite |
    | `filter` | u | For a new EPC that is a pure-identity URI or an element string: its filter |
    | `prefix-length` | u | For one that is an element string: the digits in its company prefix, 6 to 12 |
    | `scheme` | s | For either: the binary scheme, such as `sgtin-198`. By default the shortest that fits |

    A write, lock or kill is sent again only if the tag is known not to have carried it out. If its reply is lost, a
    write is settled by reading; otherwise the error is `Uncertain`.
  -->
  <interface name="org.rfidd1.Tags">
    <!--
      Reads up to 4,096 words of 16 bits from `reserved`, `epc`, `tid` or `user`. A `count` of 0 reads to the end of the
      bank, which in the `epc` bank may lie beyond the end of the EPC.
    -->
    <method name="Read">
      <arg name="epc" type="s" direction="in"/>
      <arg name="bank" type="s" direction="in"/>
      <arg name="word" type="u" direction="in"/>
      <arg name="count" type="u" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="data" type="s" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In4" value="QVariantMap"/>
    </method>

    <!-- Writes 1 to 4,096 words. -->
    <method name="Write">
      <arg name="epc" type="s" direction="in"/>
      <arg name="bank" type="s" direction="in"/>
      <arg name="word" type="u" direction="in"/>
      <arg name="data" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In4" value="QVariantMap"/>
    </method>

    <!--
      Changes the EPC, and its length in the PC. `new_epc` is hex, or in one of [GS1's forms](gs1.md): a tag URI, a
      pure-identity URI or an element string. The PC's flags are kept, except that those forms clear ISO's toggle and
      application family.
    -->
    <method name="WriteEpc">
      <arg name="epc" type="s" direction="in"/>
      <arg name="new_epc" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In2" value="QVariantMap"/>
    </method>

    <!--
      Maps `kill`, `access`, `epc`, `tid` or `user` to `lock`, `unlock`, `permalock` or `permaunlock`. Either
      permanent action needs `destroy`.
    -->
    <method name="Lock">
      <arg name="epc" type="s" direction="in"/>
      <arg name="actions" type="a{ss}" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QMap&lt;QString,QString&gt;"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In2" value="QVariantMap"/>
    </method>

    <!-- Silences a tag for ever. Needs `destroy`. -->
    <method name="Kill">
      <arg name="epc" type="s" direction="in"/>
      <arg name="kill_password" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In2" value="QVariantMap"/>
    </method>

    <!--
      Chooses one tag and runs up to 64 steps on it, with no other call in between. Each step has the key `op` and the
      arguments of that method:

      | `op` | Further keys |
      |-|-|
      | `read` | `bank` (s), `word` (u), `count` (u) |
      | `write` | `bank` (s), `word` (u), `data` (s) |
      | `write-epc` | `new_epc` (s) |
      | `lock` | `actions` (a{ss}) |

      All steps are checked and authorised before the first runs. Later steps follow the tag to its new EPC, and use an
      access password that an earlier one wrote. The first failure ends the call with that step's error, whose message
      begins `2 of 3 steps were done`. Nothing is undone.

      The result has the tag's `epc` after the last step, its `old-epc` before the first, its `tid` (empty if it gives
      none), and `data` (as), with one string for each read. With no steps, the call just identifies the tag.
    -->
    <method name="Apply">
      <arg name="epc" type="s" direction="in"/>
      <arg name="steps" type="aa{sv}" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QList&lt;QVariantMap&gt;"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In2" value="QVariantMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
    </method>
  </interface>
</node>
