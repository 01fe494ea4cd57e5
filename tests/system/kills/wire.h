#pragma once

// What the taps' recordings say.

#include "tests/system/kills/tap.h"

namespace rfidd::test::kills {

/// The EPC of the campaign's tag with this number, in hex.
std::string numbered_epc(std::uint32_t number);

/// Each of those EPCs that a reader has sent.
std::vector<TagReport> tag_reports(const std::vector<Recording>& reader);

/// The payloads for which an MQTT 5 broker has sent a PUBACK that is no refusal, in the order of those.
Strings acknowledged_payloads(const std::vector<Recording>& broker);

}  // namespace rfidd::test::kills
