#pragma once

#include <string>
#include <string_view>

namespace rfidd::mqtt {

/// Any text as exactly one level of a topic. Different texts give different levels.
std::string topic_level(std::string_view text);

/// Throws InvalidArgument unless events can be published below `topic`.
void check_topic(std::string_view topic);

}  // namespace rfidd::mqtt
