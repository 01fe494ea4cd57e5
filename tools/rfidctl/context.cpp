#include "tools/rfidctl/context.h"

#include <algorithm>

#include "base/text.h"
#include "tools/rfidctl/json.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {

Bus& Context::bus() {
    return bus_ ? *bus_ : bus_.emplace(arguments_.has("--session"));
}

std::vector<ReaderInfo> Context::readers() {
    const Message objects = bus().call(manager_path, "ObjectManager.GetManagedObjects");
    std::vector<ReaderInfo> found;
    for (const auto& [path, interfaces] : objects.values()) {
        if (values_of(interfaces).contains("org.rfidd1.Reader")) {
            ReaderInfo& reader = found.emplace_back(path);
            for (const auto& [name, properties] : values_of(interfaces)) {
                reader.properties.insert(values_of(properties).begin(), values_of(properties).end());
            }
        }
    }
    return found;
}

const ReaderInfo& Context::reader() {
    if (reader_) {
        return *reader_;
    }
    const std::vector<ReaderInfo> all = readers();
    if (all.empty()) {
        throw Failure("NoReader", fmt::format("there is no reader\nSee why with: {} list", program()));
    }
    std::vector<std::string> ids;
    std::ranges::transform(all, std::back_inserter(ids), &ReaderInfo::id);
    if (!arguments_.has("--reader")) {
        if (all.size() > 1) {
            throw misuse("there are {} readers; choose one with --reader: {}", all.size(), join(ids));
        }
        return reader_.emplace(all.front());
    }
    const std::string wanted = arguments_.text("--reader");
    for (const ReaderInfo& each : all) {
        if (each.is_called(wanted)) {
            return reader_.emplace(each);
        }
    }
    throw Error(Errc::NoReader, "there is no reader {}{}", quote(wanted), suggest(wanted, ids));
}

void Context::require(std::string_view capability, std::string_view what) {
    if (std::ranges::count(reader().properties.at("Capabilities").texts(), capability) == 0) {
        throw Error(Errc::NotSupported, "{} has no {}", reader().id(), what);
    }
}

Message Context::call(std::string_view member, const std::vector<Argument>& arguments) {
    return bus().call(reader().path, member, arguments);
}

bool Context::printed_json(const Value& result) const {
    if (wants_json()) {
        print_line(to_json(result));
    }
    return wants_json();
}

bool Context::printed_json(const Values& result) const {
    return printed_json(dictionary(result));
}

void Context::report(const Values& result, std::string_view sentence) const {
    if (!printed_json(result)) {
        print_line(sentence);
    }
}

}  // namespace rfidd::ctl
