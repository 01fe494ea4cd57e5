#pragma once

// The ways to show a read, which `scan`, `watch`, `events` and `inventory` share. Each names the reader if the read
// does.

#include "tools/rfidctl/command.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {

Option csv_option();
/// Throws if --json is given too.
bool wants_csv(const Context& context);

Option antennas_option();
/// --antennas, --epc-prefix and --min-rssi, after `own`.
std::vector<Option> with_filter_options(std::vector<Option> own);
/// Those of them that were given, as the options of Scan or Subscribe.
Values filters_from(const Arguments& arguments);

Option epc_text_option();
/// Adds the key `text`: the EPC as ASCII, or nothing if it is not text.
void add_text(Values& read);

/// Adds the keys `uri` and `gs1` where the EPC has them. rfidd leaves them out of `read` events.
void add_uri(Values& read);

/// Now, as rfidd gives a time: in microseconds since the epoch.
std::int64_t wall_time();
/// In UTC.
std::string iso_time(std::int64_t microseconds);
/// The EPC, and `key=value` for the rest but the time.
std::string tag_words(const Values& read);
/// The time, and then those words.
std::string read_line(const Values& read);
/// With the column `text` if --text is given.
std::string csv_heading(const Arguments& arguments);
std::string csv_line(const Values& read);

Table::Cell signal_bar(const Screen& screen, double dbm, std::size_t width);

/// A row for each tag. In a live one, `age` says when it was last seen.
class TagTable : public Table {
public:
    explicit TagTable(const Screen& screen);
    void add_tag(const Values& tag, std::optional<Duration> age = std::nullopt);

private:
    Screen screen_;
};

}  // namespace rfidd::ctl
