#pragma once

#include "tests/system/families.h"

namespace rfidd::test {

using Actions = std::map<std::string, std::string>;

/// The calls of the Tags interface, on each family.
class EveryTagReader : public EveryReader {
protected:
    Message read(const std::string& epc, const char* bank, unsigned word, unsigned count, const Values& options = {}) {
        return try_call("Tags.Read", {epc, bank, word, count, options});
    }
    Message write(const std::string& epc, const char* bank, unsigned word, const std::string& data,
                  const Values& options = {}) {
        return try_call("Tags.Write", {epc, bank, word, data, options});
    }
    Message write_epc(const std::string& epc, const std::string& new_epc, const Values& options = {}) {
        return try_call("Tags.WriteEpc", {epc, new_epc, options});
    }
    /// With the password that these tests give their tags.
    Message kill(const std::string& epc, const Values& options = {}) {
        return try_call("Tags.Kill", {epc, "11112222", options});
    }
    /// A reader that cannot say why a tag refused gives TagFailed: the one with no lock, or with bare errors.
    auto refused_with(const std::string& error) {
        const bool says_why = can("lock") && !is_switched("bare-errors=1") && !is_switched("tag-errors=vague");
        return FailsWith(says_why ? error : std::string("TagFailed"), "");
    }
    /// A ThingMagic module says no more of a write to locked memory than that it failed.
    auto write_refused_as_locked() {
        return refused_with(family_is("mercury") && !is_switched("locked-write=0424") ? "TagFailed" : "MemoryLocked");
    }

    /// An IUR that keeps its identifier mode shows that only in its first search, so it has the capability all the
    /// same.
    bool chooses_by_tid() { return can("choose-by-tid") && !is_bound_to_epcs(); }

    /// The names of the tags that were written, locked or killed since it was last asked.
    std::string changed() { return simulator("changes").at("tags"); }
    bool family_is(std::string_view name) const { return GetParam().family == name; }
};

}  // namespace rfidd::test
