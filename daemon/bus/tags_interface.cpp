#include "daemon/bus/reader_part.h"
#include "daemon/tags/steps.h"

namespace rfidd {
namespace {

class TagsInterface final : public ReaderPart {
public:
    TagsInterface(dbus::Bus& bus, std::shared_ptr<Reader> owner) : ReaderPart(bus, "Tags", std::move(owner)) {
        method("Read", &TagsInterface::read, {"epc", "bank", "word", "count", "options"}, {"data"});
        method("Write", &TagsInterface::write, {"epc", "bank", "word", "data", "options"});
        method("WriteEpc", &TagsInterface::write_epc, {"epc", "new_epc", "options"});
        method("Lock", &TagsInterface::lock, {"epc", "actions", "options"});
        method("Kill", &TagsInterface::kill, {"epc", "kill_password", "options"});
        method("Apply", &TagsInterface::apply, {"epc", "steps", "options"}, {"result"});
    }

private:
    static constexpr Reader::Job reading{Reader::Needs::Radio, 2s};
    static constexpr Reader::Job altering{Reader::Needs::Radio, 5s};

    Task<std::string> read(const Caller& caller, const std::string& epc, const std::string& bank, std::uint32_t word,
                           std::uint32_t count, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, false);
        const Words words = parse_range(bank, word, count);
        co_return to_hex(co_await reader().run(caller, reading, read_tag(reader(), request, words)));
    }

    Task<> write(const Caller& caller, const std::string& epc, const std::string& bank, std::uint32_t word,
                 const std::string& hex, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, true);
        co_await alter(caller, request, WriteStep::parse(bank, word, hex));
    }

    Task<> write_epc(const Caller& caller, const std::string& epc, const std::string& new_epc, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, true);
        co_await alter(caller, request, WriteEpcStep::parse(new_epc));
    }

    Task<> lock(const Caller& caller, const std::string& epc, const dbus::TextMap& actions, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, false);
        co_await alter(caller, request, LockStep::parse(actions));
    }

    Task<Values> apply(const Caller& caller, const std::string& epc, const dbus::Rows& rows, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, true);
        const std::vector<TagStep> steps = parse_steps(rows);
        co_await permit(caller, steps);
        const Applied applied = co_await reader().run(caller, altering, apply_steps(reader(), request, steps));
        co_return Values{{"epc", applied.epc.hex()}, {"tid", applied.tid.hex()}, {"data", applied.data}};
    }

    Task<> kill(const Caller& caller, const std::string& epc, const std::string& kill_password, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, false);
        const Password password = parse_password(kill_password, "kill_password");
        if (password == 0) {
            throw Error(Errc::InvalidArgument,
                        "a tag cannot be killed with a password of zero; first write one to words 0 and 1 of its "
                        "reserved bank");
        }
        co_await alter(caller, request, KillStep{password});
    }

    Task<> alter(const Caller& caller, const TagRequest& request, TagStep step) {
        co_await permit(caller, std::span(&step, 1));
        co_await reader().run(caller, altering, alter_tag(reader(), request, step));
    }

    Task<> permit(const Caller& caller, std::span<const TagStep> steps) const {
        if (std::ranges::any_of(steps, [](const TagStep& step) { return std::holds_alternative<LockStep>(step); })) {
            require(Capability::Lock, "command to lock a tag");
        }
        co_await authorize(caller, stakes_of(steps) == Stakes::Irreversible ? Permission::Destroy : Permission::None);
    }
};

}  // namespace

std::shared_ptr<ReaderPart> make_tags_interface(dbus::Bus& bus, std::shared_ptr<Reader> reader) {
    return std::make_shared<TagsInterface>(bus, std::move(reader));
}

}  // namespace rfidd
