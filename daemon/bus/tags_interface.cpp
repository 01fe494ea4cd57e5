#include "daemon/bus/reader_part.h"
#include "daemon/reader/tag_access.h"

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
        const Bytes data = parse_words(hex, "data");
        const Words words = parse_range(bank, word, data.size() / 2);
        if (words.bank == Bank::Epc && words.first < pc_word) {
            throw Error(
                Errc::InvalidArgument,
                "word 0 of the epc bank is the tag's own CRC; the EPC starts at word 2, and WriteEpc changes it");
        }
        co_await reader().run(caller, altering, write_tag(reader(), request, words, data));
    }

    Task<> write_epc(const Caller& caller, const std::string& epc, const std::string& new_epc, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, true);
        const Epc wanted = parse_epc(new_epc, "new_epc");
        if (wanted.empty()) {
            throw Error(Errc::InvalidArgument, "new_epc is empty; an EPC has at least one word");
        }
        co_await reader().run(caller, altering, write_tag_epc(reader(), request, wanted));
    }

    Task<> lock(const Caller& caller, const std::string& epc, const dbus::TextMap& actions, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, false);
        LockBits bits;
        for (const auto& [area, action] : actions) {
            bits.add(area, action);
        }
        if (actions.empty()) {
            throw Error(Errc::InvalidArgument, "no lock action is given; for example, map 'user' to 'lock'");
        }
        require(Capability::Lock, "command to lock a tag");
        co_await authorize(caller, bits.is_permanent() ? Permission::Destroy : Permission::None);
        co_await reader().run(caller, altering, lock_tag(reader(), request, bits));
    }

    Task<> kill(const Caller& caller, const std::string& epc, const std::string& kill_password, const Values& options) {
        const TagRequest request = TagRequest::parse(reader().identity(), epc, options, false);
        const Password password = parse_password(kill_password, "kill_password");
        if (password == 0) {
            throw Error(Errc::InvalidArgument,
                        "a tag cannot be killed with a password of zero; first write one to words 0 and 1 of its "
                        "reserved bank");
        }
        co_await authorize(caller, Permission::Destroy);
        co_await reader().run(caller, altering, kill_tag(reader(), request, password));
    }
};

}  // namespace

std::shared_ptr<ReaderPart> make_tags_interface(dbus::Bus& bus, std::shared_ptr<Reader> reader) {
    return std::make_shared<TagsInterface>(bus, std::move(reader));
}

}  // namespace rfidd
