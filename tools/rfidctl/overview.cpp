#include "tools/rfidctl/overview.h"

#include "base/text.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {

Style state_style(std::string_view state) {
    if (state == "ready" || state == "reader") {
        return Style::Good;
    }
    if (state == "ignored") {
        return Style::Dim;
    }
    return state == "failed" || state == "absent" ? Style::Bad : Style::Warning;
}

void print_readers(Bus& bus, const std::vector<ReaderInfo>& readers) {
    using enum Table::Fit;
    constexpr auto patience = 5s;
    std::vector<std::string> paths;
    for (const ReaderInfo& reader : readers) {
        if (!reader.path.empty()) {
            paths.push_back(reader.path);
        }
    }
    const std::map<std::string, Message> answers = bus.call_each(paths, "Reader.GetFaults", patience);
    Table table({{"READER"},
                 {"DRIVER", Left, 2},
                 {"MODEL", Wrap, 1},
                 {"FIRMWARE", Left, 3},
                 {"PORT", Wrap},
                 {"STATE"},
                 {"FAULT", Wrap}});
    std::vector<std::string> notes;
    for (const ReaderInfo& reader : readers) {
        if (const std::string& reason = reader.text("StateReason"); !reason.empty()) {
            notes.push_back(reader.id() + ": " + reason);
        }
        std::vector<std::string> codes;
        for (const Values& fault : answers.contains(reader.path) ? answers.at(reader.path).rows() : Value::Rows()) {
            codes.push_back(show(fault, "code"));
            notes.push_back(reader.id() + ": " + show(fault, "message"));
        }
        table.add({reader.id() != reader.text("Port") ? reader.id() : "-",
                   show(reader.properties, "Driver"),
                   show(reader.properties, "Model"),
                   show(reader.properties, "FirmwareVersion"),
                   reader.text("Port"),
                   {reader.text("State"), codes.empty() ? state_style(reader.text("State")) : Style::Bad},
                   {join(codes), Style::Bad}});
    }
    table.print();
    for (const std::string& note : notes) {
        print_lines(wrap(note, Screen::current().columns));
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
