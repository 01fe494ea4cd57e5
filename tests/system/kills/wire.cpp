#include "tests/system/kills/wire.h"

#include <deque>

#include <fmt/core.h>

#include "base/bytes.h"

namespace rfidd::test::kills {
namespace {

/// No other field of a frame looks like this.
constexpr std::string_view epc_head = "numbered";
constexpr std::size_t epc_size = epc_head.size() + sizeof(std::uint32_t);

std::string hex_of(std::string_view bytes) {
    return to_hex({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()});
}

std::string_view take(std::string_view& bytes, std::size_t count) {
    const std::string_view front = bytes.substr(0, count);
    bytes.remove_prefix(front.size());
    return front;
}

std::size_t take_number(std::string_view& bytes, std::size_t size) {
    std::size_t number = 0;
    for (const unsigned char byte : take(bytes, size)) {
        number = number << 8U | byte;
    }
    return number;
}

/// MQTT 5, section 1.5.5.
std::size_t take_variable_number(std::string_view& bytes) {
    const std::size_t byte = take_number(bytes, 1);
    return byte < 128 ? byte : (byte - 128) + (128 * take_variable_number(bytes));
}

/// What follows the fixed header, in the whole packets that begin with this byte.
std::vector<std::string_view> packets(std::string_view stream, std::size_t first_byte) {
    std::vector<std::string_view> bodies;
    while (!stream.empty()) {
        const bool is_wanted = take_number(stream, 1) == first_byte;
        const std::size_t size = take_variable_number(stream);
        if (const std::string_view body = take(stream, size); is_wanted && size > 0 && body.size() == size) {
            bodies.push_back(body);
        }
    }
    return bodies;
}

}  // namespace

std::string numbered_epc(std::uint32_t number) {
    return fmt::format("{}{:08X}", hex_of(epc_head), number);
}

std::vector<TagReport> tag_reports(const std::vector<Recording>& reader) {
    std::vector<TagReport> reports;
    for (const Recording& recording : reader) {
        const std::string_view bytes = recording.from_server;
        for (std::size_t at = 0; (at = bytes.find(epc_head, at)) != std::string_view::npos; at += epc_size) {
            if (const auto time = recording.times.lower_bound(at + epc_size); time != recording.times.end()) {
                reports.push_back({hex_of(bytes.substr(at, epc_size)), time->second});
            }
        }
    }
    return reports;
}

Strings acknowledged_payloads(const std::vector<Recording>& broker) {
    constexpr std::size_t publish = 0x32;  // With QoS 1 and not retained, which leaves out the bridge's status.
    constexpr std::size_t puback = 0x40;
    constexpr std::size_t first_refusal = 0x80;
    Strings payloads;
    for (const Recording& recording : broker) {
        std::map<std::size_t, std::deque<std::string_view>> unanswered;
        for (std::string_view body : packets(recording.from_client, publish)) {
            take(body, take_number(body, 2));  // The topic.
            const std::size_t id = take_number(body, 2);
            take(body, take_variable_number(body));  // The properties.
            unanswered[id].push_back(body);
        }
        for (std::string_view body : packets(recording.from_server, puback)) {
            if (auto& waiting = unanswered[take_number(body, 2)]; !waiting.empty()) {
                if (take_number(body, 1) < first_refusal) {
                    payloads.emplace_back(waiting.front());
                }
                waiting.pop_front();
            }
        }
    }
    return payloads;
}

}  // namespace rfidd::test::kills
