#pragma once

#include "tools/rig/process.h"

namespace rfidd::test {

/// A program on a pty of its own, as a person would run it.
class Console {
public:
    Console(const Strings& command, const Strings& environment, unsigned short columns = 80, unsigned short rows = 24);

    void type(std::string_view keys) const;
    /// Waits until the program has printed this, after what was last waited for.
    void expect(const std::string& text);
    /// The exit status.
    int finish();

    const std::string& output() const { return output_; }
    /// The lines since the cursor last went home, without control sequences.
    Strings screen() const;
    bool echoes() const;

private:
    void read_available();

    Descriptor master_;
    Descriptor slave_;  ///< Keeps the pty's modes and its unread output after the program has ended.
    std::optional<Process> process_;
    std::string output_;
    std::size_t expected_up_to_ = 0;
};

Strings lines_of(const std::string& text);

}  // namespace rfidd::test
