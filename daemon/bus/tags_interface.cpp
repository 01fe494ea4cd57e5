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
    using Does = TagRequest::Does;

    /// Work in several pieces lets other clients look at tags in between, but not change the one that it has chosen.
    static Reader::Job job_for(Reach reach, bool is_in_pieces) {
        return {
            {reach, is_in_pieces ? Reach::Air : Reach::Reader}, Reader::Needs::Radio, reach == Reach::Air ? 2s : 5s};
    }

    Task<std::string> read(const Caller& caller, const std::string& epc, const std::string& bank, std::uint32_t word,
                           std::uint32_t count, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, Does::Access);
        const Words words = parse_range(bank, word, count);
        const Reader::Job job = job_for(Reach::Air, count == 0 || count > reader().identity().max_read_words);
        co_return to_hex(co_await run(caller, job, read_tag(reader(), request, words)));
    }

    Task<> write(const Caller& caller, const std::string& epc, const std::string& bank, std::uint32_t word,
                 const std::string& hex, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, Does::Write);
        co_await alter(caller, request, WriteStep::parse(bank, word, hex));
    }

    Task<> write_epc(const Caller& caller, const std::string& epc, const std::string& new_epc, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, Does::WriteEpc);
        co_await alter(caller, request, WriteEpcStep::parse(new_epc, request.hints));
    }

    Task<> lock(const Caller& caller, const std::string& epc, const dbus::TextMap& actions, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, Does::Access);
        co_await alter(caller, request, LockStep::parse(actions));
    }

    Task<Values> apply(const Caller& caller, const std::string& epc, const dbus::Rows& rows, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, Does::WriteEpc);
        const std::vector<TagStep> steps = parse_steps(rows, request.hints);
        const Permission permission = check_steps(steps);
        const Applied applied =
            co_await run(caller, job_for(Reach::Change, false), apply_steps(reader(), request, steps), permission);
        co_return Values{{"epc", applied.epc.hex()},
                         {"old-epc", applied.old_epc.hex()},
                         {"tid", applied.tid.hex()},
                         {"data", applied.data}};
    }

    Task<> kill(const Caller& caller, const std::string& epc, const std::string& kill_password, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, Does::Access);
        const Password password = parse_password(kill_password, "kill_password");
        if (password == 0) {
            throw Error(Errc::InvalidArgument,
                        "a tag cannot be killed with a password of zero; first write one to words 0 and 1 of its "
                        "reserved bank");
        }
        co_await alter(caller, request, KillStep{password});
    }

    Task<> alter(const Caller& caller, const TagRequest& request, TagStep step) {
        const Permission permission = check_steps(std::span(&step, 1));
        const auto* write = std::get_if<WriteStep>(&step);
        const bool is_in_pieces = write != nullptr && write->words.count > reader().identity().max_write_words;
        co_await run(caller, job_for(Reach::Change, is_in_pieces), alter_tag(reader(), request, step), permission);
    }

    /// Throws unless the reader can do them, and gives the permission that they take.
    Permission check_steps(std::span<const TagStep> steps) const {
        if (std::ranges::any_of(steps, [](const TagStep& step) { return std::holds_alternative<LockStep>(step); })) {
            require(Capability::Lock, "command to lock a tag");
        }
        return stakes_of(steps) == Stakes::Irreversible ? Permission::Destroy : Permission::None;
    }
};

}  // namespace

std::shared_ptr<ReaderPart> make_tags_interface(dbus::Bus& bus, std::shared_ptr<Reader> reader) {
    return std::make_shared<TagsInterface>(bus, std::move(reader));
}

}  // namespace rfidd
