#pragma once

// The steps of a self-test. Each gives a few words on what it found, or throws.

#include "tools/rfidctl/selftest/trial.h"
#include "tools/rfidctl/tag_choice.h"

namespace rfidd::ctl {

// check_reader.cpp

/// `settings` say whether the traffic is safe to record.
std::string begin_recording(Trial& trial, const Values& settings);
std::string check_identity(Trial& trial);
std::string check_reading_settings(Trial& trial);
std::string check_writing_settings(Trial& trial);
std::string check_pins(Trial& trial);
std::string check_health(Trial& trial);
std::string check_resynchronising(Trial& trial);
std::string check_settings_kept(Trial& trial, const Values& before);
/// `before` is from GetStatistics.
std::string check_line(Trial& trial, const Values& before);

// check_field.cpp

std::string check_scan(Trial& trial, Value::Rows& tags);
/// Replaces `tags`, if it finds some.
std::string check_scan_for_tids(Trial& trial, Value::Rows& tags);
std::string check_reading_tids(Trial& trial, Value::Rows tags);
std::string check_stream(Trial& trial, bool expects_reads);

// check_write.cpp

/// Changes one word of the tag, and puts it back.
std::string check_writing(Trial& trial, const TagChoice& tag);

}  // namespace rfidd::ctl
