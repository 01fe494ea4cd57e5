#include "tools/rfidctl/context.h"

#include <algorithm>

#include "base/text.h"
#include "tools/rfidctl/json.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {
namespace {

std::vector<std::string> ids_of(const std::vector<ReaderInfo>& readers) {
    std::vector<std::string> ids;
    std::ranges::transform(readers, std::back_inserter(ids), &ReaderInfo::id);
    return ids;
}

bool any_is_called(const std::vector<ReaderInfo>& readers, std::string_view name) {
    return std::ranges::any_of(readers, [name](const ReaderInfo& each) { return each.is_called(name); });
}

/// rfidd speaks of "the option 'block'" where the user has typed --block.
std::string in_words_of_flags(std::string message, const Arguments& arguments) {
    constexpr std::string_view lead = "the option '";
    if (const std::size_t start = message.find(lead); start != std::string::npos) {
        const std::size_t name = start + lead.size();
        const std::size_t end = message.find('\'', name);
        if (const std::string flag = "--" + message.substr(name, end - name); arguments.has(flag)) {
            message.replace(start, end + 1 - start, flag);
        }
    }
    return message;
}

}  // namespace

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

std::vector<ReaderInfo> Context::absent_readers() {
    const Message absent = bus().call(manager_path, "Manager.ListAbsent");
    std::vector<ReaderInfo> found;
    for (const Values& row : absent.rows()) {
        const auto has = [&row](const char* key) { return !row.at(key).text().empty(); };
        const char* unnamed = has("serial") ? "serial" : "port";
        found.push_back({.properties = {{"Id", row.at(has("name") ? "name" : unnamed)},
                                        {"Port", row.at("port")},
                                        {"State", row.at("state")},
                                        {"StateReason", row.at("reason")}}});
    }
    return found;
}

std::string Context::explain_absence(const std::string& name) {
    const auto lent = [](const std::string& who) { return who + " is lent to another program, until that ends"; };
    for (const ReaderInfo& each : absent_readers()) {
        if (name.empty() || each.is_called(name)) {
            return each.text("State") == "inhibited"
                       ? lent(each.id())
                       : fmt::format("{} is {}: {}", each.id(), each.text("State"), each.text("StateReason"));
        }
    }
    // A reader that rfidd has found by itself is not missed, and has no ID while it is lent.
    const Message ports = bus().call(manager_path, "Manager.ListPorts");
    for (const Values& port : ports.rows()) {
        if (port.at("state") == "inhibited") {
            return lent(port.at("port").text());
        }
    }
    return "";
}

ReaderInfo Context::reader_called(const std::string& name, const std::vector<ReaderInfo>& all) {
    for (const ReaderInfo& each : all) {
        if (each.is_called(name)) {
            return each;
        }
    }
    const std::string why = name.empty() ? "" : explain_absence(name);
    const std::string others = all.empty() || any_is_called(absent_readers(), name) ? "" : suggest(name, ids_of(all));
    throw Error(Errc::NoReader, "there is no reader {}{}{}{}", quote(name), others, why.empty() ? "" : "\n", why);
}

const ReaderInfo& Context::reader() {
    if (reader_) {
        return *reader_;
    }
    if (arguments_.has("--reader")) {
        const std::vector<ReaderInfo> named = named_readers();
        if (named.size() > 1) {
            throw misuse("this command takes one reader, not {}", named.size());
        }
        return reader_.emplace(named.front());
    }
    const std::vector<ReaderInfo> all = readers();
    if (all.empty()) {
        const std::string why = explain_absence("");
        throw Failure("NoReader",
                      "there is no reader\n" + (why.empty() ? fmt::format("See why with: {} list", program()) : why));
    }
    if (all.size() > 1) {
        throw misuse("there are {} readers; choose one with --reader: {}", all.size(), join(ids_of(all)));
    }
    return reader_.emplace(all.front());
}

std::vector<ReaderInfo> Context::named_readers() {
    const std::vector<ReaderInfo> all = readers();
    const std::string typed = arguments_.text("--reader");
    // A port's name may hold a comma.
    const Value::Texts names = typed.contains(',') && !any_is_called(all, typed)
                                   ? convert(typed, "as", "--reader").texts()
                                   : Value::Texts{typed};
    std::vector<ReaderInfo> named;
    for (const std::string& name : names) {
        if (!any_is_called(named, name)) {
            named.push_back(reader_called(name, all));
        }
    }
    return named;
}

bool Context::can(std::string_view capability) {
    return std::ranges::count(reader().properties.at("Capabilities").texts(), capability) > 0;
}

void Context::require(std::string_view capability, std::string_view what) {
    if (!can(capability)) {
        throw Error(Errc::NotSupported, "{} has no {}", reader().id(), what);
    }
}

Message Context::call(std::string_view member, const std::vector<Argument>& arguments) {
    try {
        return bus().call(reader().path, member, arguments);
    } catch (const Failure& failure) {
        throw Failure(failure.name(), in_words_of_flags(failure.what(), arguments_));
    }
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
