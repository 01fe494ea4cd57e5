#pragma once

#include <map>

#include "tools/rig/process.h"

namespace rfidd::test::labels {

/// What a row asks for, or what the simulator says that a label holds.
struct Content {
    std::string epc;
    std::string user;
    std::string password;  ///< Empty for none. On a label, also if its EPC is not locked.
    std::string tid;
};

struct LogLine {
    std::string tid;
    std::string epc;
    std::string result;
};

/// The whole lines of a part of the log. It shares no code with rfidctl.
std::vector<LogLine> log_lines(const std::string& text);

struct Evidence {
    std::vector<Content> rows;
    std::vector<Content> labels;
    std::vector<LogLine> log;
    Strings left_in_peace;                    ///< The EPC, at the end, of each sound label that had all its time.
    std::map<std::string, unsigned> mishaps;  ///< How often each was staged.
};

struct Verdict {
    Strings violations;
    unsigned good = 0;
    unsigned in_doubt = 0;
};

Verdict judge(const Evidence& evidence);

}  // namespace rfidd::test::labels
