#include <algorithm>

#include "tools/rfidctl/command.h"
#include "tools/rfidctl/overview.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

void explain_no_reader(Context& context) {
    const Message ports = context.bus().call(manager_path, "Manager.ListPorts");
    if (ports.rows().empty()) {
        print_line("No reader, and no serial port. Plug a reader in, or name its port:");
    } else {
        print_line("No reader. These ports were passed over:\n");
        print_ports(ports.rows());
        print_line("\nTo look for a reader on a port:");
    }
    print_line(fmt::format("  {0} port add PORT\n  {0} port add tcp://HOST:PORT", context.program()));
}

void list_readers(Context& context) {
    std::vector<ReaderInfo> readers = context.readers();
    Value::Rows rows;
    std::ranges::transform(readers, std::back_inserter(rows), &ReaderInfo::properties);
    if (context.printed_json(rows)) {
        return;
    }
    std::ranges::move(context.absent_readers(), std::back_inserter(readers));
    if (readers.empty()) {
        explain_no_reader(context);
    } else {
        print_readers(context.bus(), readers);
    }
}

}  // namespace

Commands list_commands() {
    return {
        {"list", "List the readers", {}, list_readers},
    };
}

}  // namespace rfidd::ctl
