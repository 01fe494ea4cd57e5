#pragma once

// The ways to show a read, which `scan`, `watch`, `events` and `inventory` share. Each names the reader if the read
// does.

#include "tools/rfidctl/command.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {

Option csv_option();
/// Throws if --json is given too.
bool wants_csv(const Context& context);

/// Adds the key `uri` where the EPC has one. rfidd leaves it out of `read` events.
void add_uri(Values& read);

/// In UTC.
std::string iso_time(std::int64_t microseconds);
/// The EPC, and `key=value` for the rest but the time.
std::string tag_words(const Values& read);
/// The time, and then those words.
std::string read_line(const Values& read);
std::string csv_heading();
std::string csv_line(const Values& read);

/// A row for each tag. In a live one, `age` says when it was last seen.
class TagTable : public Table {
public:
    explicit TagTable(const Screen& screen);
    void add_tag(const Values& tag, std::optional<Duration> age = std::nullopt);

private:
    Screen screen_;
};

}  // namespace rfidd::ctl
