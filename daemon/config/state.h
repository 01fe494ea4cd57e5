#pragma once

#include <map>
#include <string>
#include <vector>

#include "daemon/config/port_request.h"
#include "daemon/config/reader_id.h"

namespace rfidd {

/// A port that AddPort was given.
struct AddedPort {
    PortRequest request;
    std::string place;    ///< Empty for a port that udev does not know, which goes by its name.
    std::string adapter;  ///< If not empty, the adapter is followed to any place.
    bool remember = false;
};

/// What the daemon keeps across restarts. docs/configuration.md gives the format.
struct State {
    std::vector<AddedPort> added;             ///< Only those with `remember` are stored.
    std::map<std::string, Contact> contacts;  ///< By the port's key.
    std::vector<IdRecord> ids;

    void remember_contact(const std::string& key, const Contact& contact);

    /// Throws InvalidArgument.
    static State parse(std::string_view text, const std::string& file);
    std::string format() const;
};

}  // namespace rfidd
