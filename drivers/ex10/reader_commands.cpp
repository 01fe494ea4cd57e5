#include "drivers/ex10/reader_commands.h"

#include "drivers/common/contract/without_result.h"

namespace rfidd::ex10 {
namespace {

constexpr std::uint8_t most_records = 255;
constexpr std::string_view count_command = "the count of its database";
constexpr std::string_view clear_command = "the command to clear its database";
constexpr std::string_view records_command = "the records of its database";

Param section_argument() {
    return Param::integer("section", 0, std::to_underlying(Section::Gen2), "",
                          "0 general, 1 region, 2 antennas, 3 channels, 4 buffer, 5 Gen2")
        .required();
}

Section section_in(const Command::Call& call) {
    return Section{call.arguments.at("section").integer<std::uint8_t>()};
}

Task<Values> get_product_code(Exchange& exchange) {
    const Reply reply = co_await exchange.ask_verified(request::plain(Opcode::ProductCode));
    co_return Values{{"product-code", parse_text(reply.value())}};
}

Task<Values> read_section(Exchange& exchange, Section section) {
    const Reply reply = co_await exchange.ask_verified(request::read_config(section));
    co_return Values{{"data", to_hex(reply.value())}};
}

/// 1.3.16 and 1.3.17 print these requests with a length of 2 and one byte. A reader may want either length.
Task<Bytes> ask_with_either_length(Exchange& exchange, Opcode opcode, std::string_view what) {
    Request request = request::plain(opcode);
    co_await exchange.separate(opcode);
    const auto reply = co_await exchange.try_ask(request, Exchange::usual_think);
    if (reply && (reply->status != Status::Nak || reply->lacks_continuous_mode())) {
        exchange.observations().note(guess::database_length, "1, the true length");
        co_return reply->value();
    }
    request.printed_length = true;
    const Reply second = co_await exchange.ask_nice(request, what);
    exchange.observations().note(guess::database_length, "2, as the manual prints it");
    co_return second.value();
}

Task<Values> count_records(Exchange& exchange) {
    const Bytes data = co_await ask_with_either_length(exchange, Opcode::CountDatabase, count_command);
    co_return Values{{"count", parse_record_count(data)}};
}

Task<Values> clear_records(Exchange& exchange) {
    co_await ask_with_either_length(exchange, Opcode::ClearDatabase, clear_command);
    co_return Values();
}

Task<Values> read_records(Exchange& exchange, const Inventory& inventory, std::uint8_t most, bool remove) {
    const Bytes data = (co_await exchange.ask_nice(request::read_database(most, remove), records_command)).value();
    Value::Texts epcs;
    std::vector<Antenna> seen_by;
    Value::Reals strengths;
    std::uint32_t damaged = 0;
    for (TagList list = TagList::parse(data).value(); const auto record = list.next();) {
        if (const auto order = record->verified_order()) {
            const TagRead read = inventory.read_of(*record, *order);
            epcs.push_back(read.epc.hex());
            seen_by.push_back(read.antenna.value_or(0));
            strengths.push_back(read.rssi.value_or(0));
        } else {
            ++damaged;
        }
    }
    co_return Values{{"epcs", epcs}, {"antennas", seen_by}, {"rssi", strengths}, {"damaged", damaged}};
}

}  // namespace

std::vector<Command> vendor_commands(Exchange& exchange, Settings& settings, RfSwitch& rf, const Inventory& inventory) {
    using Call = Command::Call;
    const auto read_database = [&exchange, &inventory](const Call& call, bool remove) {
        return read_records(exchange, inventory,
                            value_or(call.arguments, "count", most_records).integer<std::uint8_t>(), remove);
    };
    const Param count = Param::integer("count", 1, most_records, "", "The most records to give; 255 if left out");
    std::vector<Command> commands{
        {.name = "rf-on",
         .help = "Switch the RF on, and keep it so",
         .run = [&rf](const Call&) { return without_result(rf.hold(true)); },
         .permission = Permission::None},
        {.name = "rf-off",
         .help = "Switch the RF off; inventories and tag operations fail until rf-on",
         .run = [&rf](const Call&) { return without_result(rf.hold(false)); },
         .permission = Permission::None},
        {.name = "get-product-code",
         .help = "Give the unit's product-code",
         .run = [&exchange](const Call&) { return get_product_code(exchange); },
         .permission = Permission::None},
        {.name = "count-database",
         .help = "Give the count of records that continuous mode has collected",
         .run = [&exchange](const Call&) { return count_records(exchange); },
         .permission = Permission::None},
        {.name = "read-database",
         .help = "Give records as the lists epcs, antennas and rssi, with 0 where unknown; damaged counts those left "
                 "out for a wrong CRC",
         .arguments = {count},
         .run = [read_database](const Call& call) { return read_database(call, false); },
         .permission = Permission::None},
        {.name = "take-database",
         .help = "Give records as read-database does, and remove them from the reader",
         .arguments = {count},
         .run = [read_database](const Call& call) { return read_database(call, true); },
         .permission = Permission::Manage,
         .alters = true},
        {.name = "clear-database",
         .help = "Remove every record",
         .run = [&exchange](const Call&) { return clear_records(exchange); },
         .permission = Permission::Manage,
         .alters = true},
        {.name = "read-config",
         .help = "Give the data of one configuration section",
         .arguments = {section_argument()},
         .run = [&exchange](const Call& call) { return read_section(exchange, section_in(call)); },
         .permission = Permission::None},
        {.name = "reset-config",
         .help = "Return one configuration section to its defaults",
         .arguments = {section_argument()},
         .run = [&settings](const Call& call) { return without_result(settings.reset(section_in(call))); },
         .permission = Permission::Manage,
         .alters = true,
         .may_raise_power =
             [](const Values& arguments) {
                 return arguments.at("section").integer() == std::to_underlying(Section::Antennas);
             }},
    };
    static const std::map<std::string_view, std::string_view> needs{{"rf-on", rf_switch_command},
                                                                    {"rf-off", rf_switch_command},
                                                                    {"get-product-code", product_code_command},
                                                                    {"count-database", count_command},
                                                                    {"read-database", records_command},
                                                                    {"take-database", records_command},
                                                                    {"clear-database", clear_command}};
    std::erase_if(commands, [&](const Command& command) {
        return needs.contains(command.name) && exchange.observations().is_lacking(needs.at(command.name));
    });
    return commands;
}

}  // namespace rfidd::ex10
