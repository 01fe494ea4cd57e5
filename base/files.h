#pragma once

// The files that a program keeps for itself.

#include <string>
#include <string_view>

namespace rfidd {

/// Replaces the file atomically, and returns once that is on disk. Gives 0, or the errno.
int replace_file(const std::string& path, std::string_view text);

/// Renames a damaged file to a name that is not yet in use. Gives a sentence that says what has become of it.
std::string set_aside(const std::string& path);

/// Where the user's own configuration and state go, by the XDG Base Directory Specification.
std::string user_config_home();
std::string user_state_home();

}  // namespace rfidd
