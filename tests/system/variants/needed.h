#pragma once

#include <map>
#include <set>
#include <string>

namespace rfidd::test {

/// Of what rfidsim can refuse, that without which a reader cannot attach, scan, read or write. All else is optional.
inline const std::map<std::string, std::set<std::string>> needed{
    {"indy",
     {"0705", "0706", "0800", "0801", "0802", "0803", "0804", "0805", "0900", "0901", "0903", "0905", "0A02", "0A03",
      "0A04", "0A09", "F000:0F", "F000:10", "F000:11"}},
    //
    {"nur", {"07", "22", "33", "34", "3B"}},
    //
    {"iur", {"6A", "B0", "B0:01", "B0:23", "B0:24"}},
    //
    {"ex10", {"18", "19", "1A"}},
    //
    {"mercury", {"03", "22", "24", "28", "29", "2A", "2F", "62", "67", "6A", "91", "93", "9A", "key:08", "ports:02"}},
    //
    {"m100", {"03", "0C", "0E", "12", "27", "28", "39", "49"}},
};

}  // namespace rfidd::test
