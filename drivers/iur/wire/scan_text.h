#pragma once

// What a reader in scan mode prints (manual 5.12 and 10). It has no checksum.

#include <functional>
#include <optional>
#include <string>

#include "drivers/iur/wire/blocks.h"
#include "drivers/iur/wire/records.h"

namespace rfidd::iur {

/// Whether an identifier starts with the tag's PC, which the manual does not say.
enum class ScanPc : std::uint8_t { Guess, Present, Absent };

struct ScanFormat {
    static constexpr std::array needed_blocks{Cfg::Transponder, Cfg::ReadData, Cfg::ScanFormat};

    std::string header;
    std::string separator = ",";
    std::string end = "\r\n";
    bool address_prefix = false;
    bool tid = false;
    bool data = false;
    bool antenna_last = false;
    ScanPc pc = ScanPc::Guess;

    /// Nothing if such output cannot be taken apart: binary, without identifiers, or with no end or separator.
    static std::optional<ScanFormat> of(const Blocks& blocks, ScanPc pc);
    /// `line` is without its end.
    std::optional<TagRead> parse(std::string_view line) const;
};

class ScanDecoder {
public:
    ScanDecoder(ScanFormat format, ReadSink on_read, std::function<void()> on_bad_line);

    void feed(ByteView bytes);

private:
    ScanFormat format_;
    ReadSink on_read_;
    std::function<void()> on_bad_line_;
    std::string line_;
    bool overlong_ = false;
};

}  // namespace rfidd::iur
