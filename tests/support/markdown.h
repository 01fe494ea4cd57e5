#pragma once

#include <sstream>

#include "tools/rig/process.h"

namespace rfidd::test {

/// The lines of each block of code in that language, without the indentation of its fence.
inline std::vector<Strings> code_blocks(const std::string& page, const std::string& language) {
    std::vector<Strings> blocks;
    std::istringstream lines(page);
    for (std::string line; std::getline(lines, line);) {
        if (line.ends_with("```" + language)) {
            const std::size_t indentation = line.find('`');
            blocks.emplace_back();
            while (std::getline(lines, line) && !line.ends_with("```")) {
                blocks.back().push_back(line.erase(0, indentation));
            }
        }
    }
    return blocks;
}

/// All code in that language, from that heading to the next of the second level.
inline std::string code_under(const std::string& page, const std::string& heading, const std::string& language) {
    const std::string rest = page.substr(page.find("# " + heading + "\n"));
    std::string code;
    for (const Strings& block : code_blocks(rest.substr(0, rest.find("\n## ")), language)) {
        for (const std::string& line : block) {
            code += line + "\n";
        }
    }
    return code;
}

/// Throws if `text` lacks `shown`, so that a test never runs with a page's own port or address.
inline std::string replaced(std::string text, std::string_view shown, std::string_view own) {
    return text.replace(text.find(shown), shown.size(), own);
}

}  // namespace rfidd::test
