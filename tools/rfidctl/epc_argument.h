#pragma once

// EPCs on the command line.

#include "drivers/common/gen2/gs1.h"
#include "tools/rfidctl/command.h"

namespace rfidd::ctl {

/// The hex of an EPC that names a tag. An identity does not, since several EPCs have it.
std::string epc_of_tag(std::string_view text, std::string_view what);

/// `--filter`, `--prefix-length` and `--scheme`, after `own`.
std::vector<Option> with_hint_options(std::vector<Option> own);
EpcHints hints_from(const Arguments& arguments);

/// Checks a new EPC in any form, and gives its hex. Adds to a call's `options` what rfidd needs to get the same from
/// `text`, which tells it, as hex would not, that the PC has to say GS1.
std::string prepare_new_epc(std::string_view text, const Arguments& arguments, Values& options);

}  // namespace rfidd::ctl
