#pragma once

// Firmware images, and the boot loader's commands as Nordic ID's libraries send them.

#include <optional>
#include <string>
#include <vector>

#include "drivers/nur/wire/frame.h"

namespace rfidd::nur {

inline constexpr std::size_t page_size = 256;

/// The text `<FWINFO>MODULE=…;TYPE=…;VER=…</FWINFO>`. An image has no header, only this somewhere inside it; a reader
/// gives that of the image which it runs.
struct FirmwareInfo {
    std::vector<std::string> modules;
    bool is_loader = false;
    std::string version;
};

/// The first in `bytes` that describes an application or a boot loader.
std::optional<FirmwareInfo> find_firmware_info(ByteView bytes);

/// What `image` says of itself. Throws BadImage unless it suits the reader that runs `running`.
FirmwareInfo inspect_image(ByteView image, const FirmwareInfo& running);

std::size_t page_count(ByteView image);
Request write_page(ByteView image, std::size_t index, bool is_loader);
Request validate_image(ByteView image, bool is_loader);

}  // namespace rfidd::nur
