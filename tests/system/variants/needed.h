#pragma once

#include <map>
#include <set>
#include <string>

namespace rfidd::test {

/// Of what rfidsim can refuse, that without which a reader cannot attach, scan, read or write. All else is optional.
inline const std::map<std::string, std::set<std::string>> needed{
    {"indy", {}},
    //
    {"nur", {"07", "22", "33", "34", "3B"}},
    //
    {"iur", {"6A", "B0", "B0:01", "B0:23", "B0:24"}},
    //
    {"ex10", {}},
};

}  // namespace rfidd::test
