#pragma once

// The daemon's arguments and results, and the limits on what a client may send. A type that can cross the bus has a
// `signature` and a `put`, a `get` or both.

#include <cstdint>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "dbus/marshal.h"
#include "drivers/common/gen2/sighting.h"

namespace sdbus {
class Message;
}

namespace rfidd::dbus {

using Message = sdbus::Message;

struct Path {
    std::string text;
};

// clang-format off
template <typename T> inline constexpr const char* signature = nullptr;
template <> inline constexpr const char* signature<bool> = "b";
template <> inline constexpr const char* signature<std::uint8_t> = "y";
template <> inline constexpr const char* signature<std::uint16_t> = "q";
template <> inline constexpr const char* signature<std::uint32_t> = "u";
template <> inline constexpr const char* signature<std::uint64_t> = "t";
template <> inline constexpr const char* signature<std::string> = "s";
template <> inline constexpr const char* signature<Path> = "o";
template <> inline constexpr const char* signature<Descriptor> = "h";
template <> inline constexpr const char* signature<std::vector<std::uint16_t>> = "aq";
template <> inline constexpr const char* signature<std::vector<std::string>> = "as";
template <> inline constexpr const char* signature<Levels> = "a{sb}";
template <> inline constexpr const char* signature<TextMap> = "a{ss}";
template <> inline constexpr const char* signature<Values> = "a{sv}";
template <> inline constexpr const char* signature<Rows> = "aa{sv}";
template <> inline constexpr const char* signature<std::vector<Sighting>> = "aa{sv}";
template <> inline constexpr const char* signature<std::span<const Sighting>> = "aa{sv}";
template <> inline constexpr const char* signature<std::span<const Departure>> = "aa{sv}";
// clang-format on

void put(Message& message, bool value);
void put(Message& message, std::uint8_t value);
void put(Message& message, std::uint32_t value);
void put(Message& message, std::uint64_t value);
/// Every string goes out printable: D-Bus refuses broken UTF-8, and a client may hand the text to a terminal.
void put(Message& message, const std::string& value);
void put(Message& message, const Path& value);
void put(Message& message, const Descriptor& value);
void put(Message& message, const std::vector<std::uint16_t>& value);
void put(Message& message, const std::vector<std::string>& value);
void put(Message& message, const Levels& value);
void put(Message& message, const Values& value);
void put(Message& message, const Rows& value);
void put(Message& message, std::span<const Sighting> value);
void put(Message& message, std::span<const Departure> value);

/// Several results of one method.
template <typename... T>
void put(Message& message, const std::tuple<T...>& values) {
    std::apply([&](const T&... each) { (put(message, each), ...); }, values);
}

void get(Message& message, bool& value);
void get(Message& message, std::uint16_t& value);
void get(Message& message, std::uint32_t& value);
void get(Message& message, std::string& value);
void get(Message& message, Descriptor& value);
/// Both throw InvalidArgument for a repeated key, and the second for a value of a type that no parameter has.
void get(Message& message, TextMap& value);
void get(Message& message, Values& value);
/// Here a value may also be a dictionary, which becomes a list of one row.
void get(Message& message, Rows& value);

}  // namespace rfidd::dbus
