#pragma once

#include <fmt/core.h>

#include "tests/system/families.h"

namespace rfidd::test {

/// Hex for that many words, of which no two are alike and none is zero.
inline std::string numbered_words(unsigned count) {
    std::string hex;
    for (unsigned word = 0; word < count; ++word) {
        hex += fmt::format("{:04X}", 0x8000 + word);
    }
    return hex;
}

/// Hex for the memory of a tag before a test writes to it.
inline std::string old_words(unsigned count) {
    return std::string(std::size_t{4} * count, '1');
}

/// A reader with `tag_a` before it, and a second client that keeps it busy.
class SharedReader : public EveryReader {
protected:
    static constexpr unsigned user_words = 4096;

    SharedReader() { simulator(fmt::format("add {} name=a user={}", tag_a, old_words(user_words))); }

    static Client::Arguments reading(unsigned word = 0, unsigned count = 1) {
        return {tag_a, "user", word, count, no_options};
    }
    static Client::Arguments writing(unsigned word, const std::string& data) {
        return {tag_a, "user", word, data, no_options};
    }

    /// Sends a call of the other client, and returns once the daemon has it.
    Client::Pending other_begins(const std::string& member, const Client::Arguments& arguments = {}) {
        Client::Pending pending = other->begin(reader, member, arguments);
        other->property(manager, "Manager.Version");
        return pending;
    }

    /// Returns once the reader is at it. By default it is the longest that there is.
    Client::Pending other_scans(Values options = {}) {
        options.emplace("duration-ms", 20'000);
        Client::Pending pending = other_begins("Inventory.Scan", {options});
        simulator.wait_for_more_reads(2);
        return pending;
    }

    /// Whether the daemon has yet to answer this call of the other client.
    bool is_open(const Client::Pending& pending) {
        other->property(manager, "Manager.Version");  // Its reply comes after every reply sent before.
        return !pending->has_value();
    }

    void start_inventory() {
        call("Inventory.Start", {no_options});
        wait_for_tag("TagsArrived", tag_a);
    }

    /// Stretches a call of many commands, so that there is time to do something in the middle of it.
    void slow_down() { simulator("set latency-ms 60"); }
    void speed_up() { simulator("set latency-ms 0"); }

    std::optional<Client> other{std::in_place, rig.address(), false};
};

}  // namespace rfidd::test
