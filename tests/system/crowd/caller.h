#pragma once

#include "tests/system/crowd/call.h"
#include "tools/rig/client.h"

namespace rfidd::test::crowd {

/// Makes the call to org.rfidd1.Tags.
Answer send(Client& client, const std::string& reader, const Call& call, const std::string& access_password);

}  // namespace rfidd::test::crowd
