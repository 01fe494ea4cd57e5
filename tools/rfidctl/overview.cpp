#include "tools/rfidctl/overview.h"

#include "tools/rfidctl/table.h"

namespace rfidd::ctl {

Style state_style(std::string_view state) {
    if (state == "ready" || state == "reader") {
        return Style::Good;
    }
    if (state == "ignored") {
        return Style::Dim;
    }
    return state == "failed" ? Style::Bad : Style::Warning;
}

void print_readers(const std::vector<ReaderInfo>& readers) {
    using enum Table::Fit;
    Table table(
        {{"READER"}, {"DRIVER", Left, 2}, {"MODEL", Wrap, 1}, {"FIRMWARE", Left, 3}, {"PORT", Wrap}, {"STATE"}});
    for (const ReaderInfo& reader : readers) {
        table.add({reader.id(),
                   reader.text("Driver"),
                   reader.text("Model"),
                   reader.text("FirmwareVersion"),
                   reader.text("Port"),
                   {reader.text("State"), state_style(reader.text("State"))}});
    }
    table.print();
    for (const ReaderInfo& reader : readers) {
        if (const std::string& reason = reader.text("StateReason"); !reason.empty()) {
            print_lines(wrap(reader.id() + ": " + reason, Screen::current().columns));
        }
    }
}

void print_ports(const Value::Rows& ports) {
    using enum Table::Fit;
    Table table({{"PORT", Wrap}, {"STATE"}, {"READER"}, {"REASON", Wrap}});
    for (const Values& port : ports) {
        table.add({show(port, "port"),
                   {show(port, "state"), state_style(show(port, "state"))},
                   show(port, "id"),
                   show(port, "reason")});
    }
    table.print();
}

}  // namespace rfidd::ctl
