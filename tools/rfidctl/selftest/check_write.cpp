// The one step that alters a tag.

#include "drivers/common/contract/tag_search.h"
#include "tools/rfidctl/interrupt.h"
#include "tools/rfidctl/selftest/checks.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

constexpr int tries_to_restore = 3;

/// With another last byte. That leaves alone the bits of user memory from which a tag makes the UMI flag of its PC.
std::string altered(const std::string& hex) {
    Bytes bytes = parse_hex(hex);
    bytes.back() ^= 0xA5U;
    return to_hex(bytes);
}

/// The first word of a tag's user memory or, if it has none, its EPC.
class Spot {
public:
    Spot(Trial& trial, const TagChoice& named) : trial_(trial), options_(named.options) {
        const Values tag = identify(named.epc);
        epc_ = tag.at("epc").text();
        if (has_serial_number(Tid(tag.at("tid").bytes()))) {
            try_to_go_by(tag.at("tid"));
        }
        try {
            original_ = read_user_word();
        } catch (const Failure& failure) {
            // Not every reader passes on why a tag has refused.
            if ((!failure.is(Errc::MemoryOverrun) && !failure.is(Errc::TagFailed)) || epc_.empty()) {
                throw;
            }
            is_epc_ = true;
            original_ = epc_;
        }
        if (is_epc_ && !by_tid_ && answers(altered(epc_))) {
            throw Error(Errc::Ambiguous, "the test needs the EPC {}, which another tag has; take that one away",
                        altered(epc_));
        }
    }

    std::string name() const { return is_epc_ ? "the EPC" : "word 0 of the user bank"; }

    /// rfidd reads back what it writes.
    void alter() const { write(epc_, altered(original_)); }

    /// Whatever has come of `alter`. If that fails, the user learns how to do it.
    void restore() const {
        for (int tries = 1;; ++tries) {
            try {
                if (!is_original()) {
                    write(epc_when_altered(), original_);
                }
                return;
            } catch (const Failure& failure) {
                if (tries == tries_to_restore) {
                    tell(advice());
                    throw Failure(failure.name(), fmt::format("{}\n{}", failure.what(), advice()));
                }
            }
        }
    }

private:
    Value address(const std::string& epc) const { return by_tid_ ? "" : epc; }
    std::string epc_when_altered() const { return is_epc_ ? altered(epc_) : epc_; }

    Values identify(const std::string& epc) const {
        return trial_.call("Tags.Apply", {address(epc), Value(Value::Rows()), options_}).values();
    }

    /// By its serial number the tag is found again whatever has become of its EPC, and no other in its place.
    void try_to_go_by(const Value& tid) {
        Values options = options_;
        options["tid"] = tid;
        try {
            trial_.call("Tags.Apply", {Value(""), Value(Value::Rows()), options});
        } catch (const Failure&) {
            return;  // Not every reader can.
        }
        options_ = std::move(options);
        by_tid_ = true;
    }

    bool answers(const std::string& epc) const {
        try {
            return identify(epc).at("epc") == epc;
        } catch (const Failure& failure) {
            if (!failure.is(Errc::NoTag)) {
                throw;
            }
        }
        return false;
    }

    std::string read_user_word() const {
        return trial_.call("Tags.Read", {address(epc_), Value("user"), Value(0U), Value(1U), options_}).text();
    }

    bool is_original() const { return is_epc_ ? answers(epc_) : read_user_word() == original_; }

    void write(const std::string& epc, const std::string& data) const {
        is_epc_ ? trial_.call("Tags.WriteEpc", {address(epc), Value(data), options_})
                : trial_.call("Tags.Write", {address(epc), Value("user"), Value(0U), Value(data), options_});
    }

    std::string advice() const {
        const std::string tag = by_tid_ ? "any" : epc_when_altered();
        std::string command =
            fmt::format("{} --reader {} {} {}", trial_.context().program(), trial_.context().reader().id(),
                        is_epc_ ? "write-epc " + tag : "write " + tag + " user 0", original_);
        for (const auto& [key, value] : options_) {
            command += key == "password" ? " --ask-password" : fmt::format(" --{} {}", key, show(value));
        }
        return fmt::format("The tag {} could not be restored: {} was {}. To put it back:\n{}", epc_, name(), original_,
                           command);
    }

    Trial& trial_;
    Values options_;
    std::string epc_;
    std::string original_;
    bool by_tid_ = false;
    bool is_epc_ = false;
};

}  // namespace

std::string check_writing(Trial& trial, const TagChoice& tag) {
    const Spot spot(trial, tag);
    // However often the user interrupts from here on, the tag is restored first.
    const HeldInterrupts held;
    if (interruption() != 0) {
        throw NotTried("the test was interrupted");
    }
    try {
        spot.alter();
    } catch (const Failure&) {
        spot.restore();
        throw;
    }
    spot.restore();
    return fmt::format("{}, changed and put back", spot.name());
}

}  // namespace rfidd::ctl
