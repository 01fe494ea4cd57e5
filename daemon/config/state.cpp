#include "daemon/config/state.h"

#include "base/text.h"
#include "toml/table.h"

namespace rfidd {
namespace {

constexpr std::int64_t state_version = 1;
constexpr std::size_t most_contacts = 1000;

Param state_text(std::string name) {
    return Param::text(std::move(name), 4096, "");
}

Values read_port(const TomlTable& table, PortRequest& request, std::vector<Param> params) {
    std::ranges::move(PortRequest::params(), std::back_inserter(params));
    params.push_back(state_text("port").required());
    Values values = table.values(params);
    table.at_this_table([&] { request = PortRequest::from(values.at("port").text(), values); });
    return values;
}

Values port_row(const PortRequest& request) {
    Values row = request.options();
    row["port"] = request.port;
    return row;
}

}  // namespace

void State::remember_contact(const std::string& key, const Contact& contact) {
    if (contacts.size() >= most_contacts && !contacts.contains(key)) {
        contacts.erase(contacts.begin());  // Losing one costs only a longer detection.
    }
    contacts[key] = contact;
}

State State::parse(std::string_view text, const std::string& file) {
    const TomlTable top = TomlTable::parse(text, file);
    top.values(std::array{Param::integer("version", state_version, state_version, "", "").required()},
               std::vector<std::string>{"added", "contact", "reader"});
    State state;
    for (const TomlTable& table : top.array_of_tables("added")) {
        AddedPort& added = state.added.emplace_back(AddedPort{.remember = true});
        const Values values = read_port(table, added.request, {state_text("place"), state_text("adapter")});
        table.at_this_table([&] { check_port_name(added.request.port); });
        added.place = value_or(values, "place", "").text();
        added.adapter = value_or(values, "adapter", "").text();
    }
    for (const TomlTable& table : top.array_of_tables("contact")) {
        PortRequest request;
        const Values values = read_port(table, request, {Param::integer("moved-from", 0, 255, "", "")});
        const Value* moved_from = find(values, "moved-from");
        const Hints& hints = request.hints;
        const LineSettings line{hints.baud.value_or(0), hints.parity.value_or(Parity::None),
                                hints.data_bits.value_or(8), hints.stop_bits.value_or(1)};
        if (hints.family != nullptr) {
            state.contacts[request.port] = {
                hints.family, hints.baud ? std::optional(line) : std::nullopt, hints.address,
                moved_from != nullptr ? std::optional(moved_from->integer<std::uint8_t>()) : std::nullopt};
        }
    }
    for (const TomlTable& table : top.array_of_tables("reader")) {
        const Values values = table.values(
            std::array{state_text("id").required(), state_text("base").required(), state_text("place").required()});
        const IdRecord& record =
            state.ids.emplace_back(values.at("id").text(), values.at("base").text(), values.at("place").text());
        table.at_this_table([&] {
            if (!is_valid_id(record.id)) {
                throw Error(Errc::InvalidArgument, "{} is no reader ID", quote(record.id));
            }
        });
    }
    return state;
}

std::string State::format() const {
    Value::Rows added_rows;
    for (const AddedPort& port : added) {
        if (port.remember) {
            added_rows.push_back(port_row(port.request));
            added_rows.back().insert({{"place", port.place}, {"adapter", port.adapter}});
        }
    }
    Value::Rows contact_rows;
    for (const auto& [key, contact] : contacts) {
        Hints hints{.family = contact.family, .address = contact.address};
        if (const auto& line = contact.line) {
            hints = {contact.family, line->baud, line->parity, line->data_bits, line->stop_bits, contact.address};
        }
        contact_rows.push_back(port_row({.port = key, .hints = hints}));
        if (contact.moved_from) {
            contact_rows.back()["moved-from"] = *contact.moved_from;
        }
    }
    Value::Rows id_rows;
    for (const IdRecord& record : ids) {
        id_rows.push_back({{"id", record.id}, {"base", record.base}, {"place", record.place}});
    }
    return TomlTable::format(
        {{"version", state_version}, {"added", added_rows}, {"contact", contact_rows}, {"reader", id_rows}});
}

}  // namespace rfidd
