#include "tools/rfidd-mqtt/topic.h"

#include <cctype>

#include "base/error.h"
#include "base/text.h"

namespace rfidd::mqtt {

std::string topic_level(std::string_view text) {
    if (text.empty()) {
        return "-";
    }
    std::string level;
    for (const unsigned char c : text) {
        if ((c < 0x80 && std::isalnum(c) != 0) || c == '_' || c == '.' || (c == '-' && text.size() > 1)) {
            level += static_cast<char>(c);
        } else {
            level += fmt::format("%{:02X}", c);
        }
    }
    return level;
}

void check_topic(std::string_view topic) {
    const auto refuse_if = [topic](bool is_bad, std::string_view why) {
        if (is_bad) {
            throw Error(Errc::InvalidArgument, "the topic {} {}", quote(topic), why);
        }
    };
    refuse_if(topic.empty(), "is empty");
    refuse_if(topic.contains('+') || topic.contains('#'), "has a wildcard, and + and # are only for subscribing");
    refuse_if(topic.starts_with('$'), "begins with $, which is kept for the broker's own topics");
    refuse_if(topic.ends_with('/') || topic.contains("//"), "has a / too many");
    refuse_if(printable(topic) != topic, "has a control character");
}

}  // namespace rfidd::mqtt
