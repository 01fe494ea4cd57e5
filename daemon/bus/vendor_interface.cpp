#include "base/text.h"
#include "daemon/bus/reader_part.h"
#include "daemon/tags/access.h"

namespace rfidd {
namespace {

const Command& find_command(const std::vector<Command>& commands, const std::string& name) {
    const auto found = std::ranges::find(commands, name, &Command::name);
    if (found == commands.end()) {
        std::vector<std::string> known;
        std::ranges::transform(commands, std::back_inserter(known), &Command::name);
        throw Error(Errc::NotSupported, "this reader has no command {}{}", quote(name), suggest(name, known));
    }
    return *found;
}

/// The row's own arguments, and those that the daemon takes for it.
std::vector<Param> all_arguments(const Command& command, const Identity& identity) {
    std::vector<Param> params = command.arguments;
    if (command.on_tag) {
        params.push_back(Param::hex("epc", 0, Epc::max_size, "The tag. Without it, the only one in the field"));
        std::ranges::move(TagRequest::options(identity), std::back_inserter(params));
    }
    if (!command.needs_force.empty()) {
        params.push_back(Param::flag("force", "Run it although " + command.needs_force));
    }
    return params;
}

Stakes stakes_of(const Command& command) {
    if (command.permission == Permission::Destroy || command.permission == Permission::Both) {
        return Stakes::Irreversible;
    }
    return command.alters ? Stakes::Reversible : Stakes::None;
}

class VendorInterface final : public ReaderPart {
public:
    VendorInterface(dbus::Bus& bus, std::shared_ptr<Reader> owner) : ReaderPart(bus, "Vendor", std::move(owner)) {
        method("ListCommands", &VendorInterface::list_commands, {}, {"commands"});
        method("RunCommand", &VendorInterface::run_command, {"command", "arguments"}, {"results"});
        reader().events().vendor.connect(signal<std::string, Values>("Event", {"name", "values"}));
    }

private:
    Task<dbus::Rows> list_commands(const Caller& /*caller*/) {
        dbus::Rows rows;
        for (const Command& command : reader().command_rows()) {
            dbus::Rows arguments;
            for (const Param& param : all_arguments(command, reader().identity())) {
                arguments.push_back(overlay(param.describe(), {{"required", param.is_required}}));
            }
            rows.push_back({{"name", command.name},
                            {"help", command.help},
                            {"permission", name_of(command.permission)},
                            {"arguments", arguments}});
        }
        co_return rows;
    }

    Task<Values> run_command(const Caller& caller, const std::string& name, const Values& arguments) {
        const Command row = find_command(reader().command_rows(), name);
        const Values checked = check_all(all_arguments(row, reader().identity()), arguments, "argument");
        std::optional<TagRequest> request;
        if (row.on_tag) {
            request =
                TagRequest::from(reader().identity(), parse_epc(value_or(checked, "epc", "").text(), "epc"), checked);
        } else if (row.on_any_tag && !checked.contains("epc")) {
            request = TagRequest();
        }
        Turn turn(reader().turns(), caller);
        co_await turn.prepare(authorize(caller, row.permission));
        if (!row.needs_force.empty() && !value_or(checked, "force", false).flag()) {
            throw Error(Errc::InvalidArgument, "{} runs only with the option 'force': {}", name, row.needs_force);
        }
        // Any command may transmit, and a reader that has refused its settings may be above its limit.
        const bool needs_radio = row.on_tag || reader().settings().power_limit();
        const Reader::Job job{{Reach::Change}, needs_radio ? Reader::Needs::Radio : Reader::Needs::Application, 5s};
        Values result;
        co_await reader().run(turn, job, execute(row, checked, request, result));
        co_return result;
    }

    Task<> execute(const Command& row, const Values& arguments, const std::optional<TagRequest>& request,
                   Values& result) {
        Command::Call call{arguments};
        if (request) {
            call.target = (co_await choose_tag(reader(), *request, stakes_of(row))).target;
        }
        // The rows that clients saw may belong to the driver of an earlier connection.
        const Command command = find_command(reader().driver().commands(), row.name);
        if (const auto& limit = reader().settings().power_limit()) {
            limit->check(command, arguments);
        }
        const auto start = [&] { return keep_result(command.run(call), result); };
        if (command.alters) {
            co_await at_most_once(reader(), "command " + row.name, start);
        } else {
            co_await until_answered(start, request ? tries_for_an_answer : 1);
        }
        // One that gives nothing was run for its effect.
        if (result.empty()) {
            reader().hold_driver_dear();
        }
    }
};

}  // namespace

std::shared_ptr<ReaderPart> make_vendor_interface(dbus::Bus& bus, std::shared_ptr<Reader> reader) {
    return std::make_shared<VendorInterface>(bus, std::move(reader));
}

}  // namespace rfidd
