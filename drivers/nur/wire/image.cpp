#include "drivers/nur/wire/image.h"

#include <algorithm>
#include <charconv>
#include <ranges>

#include <boost/crc.hpp>

#include "base/error.h"
#include "base/text.h"

namespace rfidd::nur {
namespace {

constexpr std::size_t first_application_page = 256;  // The boot loader has those before it.
constexpr std::size_t page_numbers = 0x10000;
constexpr std::size_t longest_firmware_info = 512;

std::uint32_t crc32_of(ByteView bytes) {
    boost::crc_32_type crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return static_cast<std::uint32_t>(crc.checksum());
}

std::string_view entry_of(std::string_view entries, std::string_view key) {
    for (const auto part : std::views::split(entries, ';')) {
        if (const std::string_view entry(part.begin(), part.end()); entry.starts_with(key)) {
            return entry.substr(key.size());
        }
    }
    return {};
}

/// What stands between each <FWINFO> and its </FWINFO>.
std::vector<std::string_view> firmware_texts(ByteView bytes) {
    constexpr std::string_view opening = "<FWINFO>";
    const std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    std::vector<std::string_view> texts;
    for (auto at = text.find(opening); at != std::string_view::npos; at = text.find(opening, at + 1)) {
        const std::string_view rest = text.substr(at + opening.size(), longest_firmware_info);
        const std::string_view entries = rest.substr(0, rest.find('<'));
        if (rest.substr(entries.size()).starts_with("</FWINFO>")) {
            texts.push_back(entries);
        }
    }
    return texts;
}

bool is_for_secondary_chip(std::string_view entries) {
    return entry_of(entries, "TYPE=").starts_with("SEC_CHIP");
}

std::optional<FirmwareInfo> parse_firmware_entries(std::string_view entries) {
    const std::string_view type = entry_of(entries, "TYPE=");
    FirmwareInfo info{.is_loader = type == "LOADER", .version = printable(entry_of(entries, "VER="))};
    for (const auto name : std::views::split(entry_of(entries, "MODULE="), ',')) {
        info.modules.push_back(printable(std::string_view(name.begin(), name.end())));
    }
    if (info.modules.empty() || (type != "APP" && !info.is_loader)) {
        return std::nullopt;
    }
    return info;
}

bool share_a_module(const std::vector<std::string>& a, const std::vector<std::string>& b) {
    return std::ranges::find_first_of(a, b, equal_ignoring_case) != a.end();
}

/// The L2 modules were ported to another processor and kept their names. Only the version tells which is which.
bool is_ported_l2(const FirmwareInfo& info) {
    unsigned major = 0;
    std::from_chars(info.version.data(), info.version.data() + info.version.size(), major);
    return major >= (info.is_loader ? 2U : 6U);
}

}  // namespace

std::optional<FirmwareInfo> find_firmware_info(ByteView bytes) {
    for (const std::string_view entries : firmware_texts(bytes)) {
        if (auto info = parse_firmware_entries(entries)) {
            return info;
        }
    }
    return std::nullopt;
}

FirmwareInfo inspect_image(ByteView image, const FirmwareInfo& running) {
    if (image.empty()) {
        throw Error(Errc::BadImage, "the image is empty");
    }
    const auto info = find_firmware_info(image);
    if (!info && std::ranges::any_of(firmware_texts(image), is_for_secondary_chip)) {
        throw Error(Errc::BadImage,
                    "the image is for a NUR2's secondary chip, which rfidd cannot update; use Nordic ID's own tool");
    }
    if (!info) {
        throw Error(Errc::BadImage, "the file is no NUR application or boot loader: it has no such <FWINFO> text");
    }
    if (!share_a_module(info->modules, running.modules)) {
        throw Error(Errc::BadImage, "the image is for {}, and this reader is a {}", join(info->modules),
                    join(running.modules));
    }
    if (share_a_module(running.modules, {"NUR-05WL2", "NUR-10W"}) && is_ported_l2(*info) != is_ported_l2(running)) {
        throw Error(Errc::BadImage,
                    "version {} is for another processor than this reader's {}: applications from 6 on and boot "
                    "loaders from 2 on do not mix with earlier ones",
                    info->version, running.version);
    }
    const std::size_t room = info->is_loader ? first_application_page : page_numbers - first_application_page;
    if (page_count(image) > room) {
        throw Error(Errc::BadImage, "the image has {} bytes, and the reader takes at most {}", image.size(),
                    room * page_size);
    }
    return *info;
}

std::size_t page_count(ByteView image) {
    return (image.size() + page_size - 1) / page_size;
}

Request write_page(ByteView image, std::size_t index, bool is_loader) {
    const ByteView rest = image.subspan(index * page_size);
    Bytes page = Builder().bytes(rest.first(std::min(page_size, rest.size())));
    page.resize(page_size, 0xFF);
    const Bytes crc = Builder().u32le(crc32_of(page));
    for (std::size_t i = 0; i < page.size(); ++i) {
        page[i] ^= crc[i % crc.size()];
    }
    return {Op::WritePage, Builder().u16le(index + (is_loader ? 0 : first_application_page)).bytes(crc).bytes(page)};
}

Request validate_image(ByteView image, bool is_loader) {
    return {is_loader ? Op::ValidateLoader : Op::ValidateApplication,
            Builder().u32le(image.size()).u32le(crc32_of(image))};
}

}  // namespace rfidd::nur
