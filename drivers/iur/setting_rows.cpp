#include "drivers/iur/setting_rows.h"

#include <arpa/inet.h>

#include <algorithm>

#include "base/text.h"
#include "drivers/iur/wire/reports.h"

namespace rfidd::iur {
namespace {

/// Two blocks in a row, for what runs on from one into the next.
Bytes joined_blocks(const Blocks& blocks, Cfg first) {
    return Builder().bytes(blocks.at(first)).bytes(blocks.at(first + 1));
}

void overwrite_blocks(Blocks& blocks, Cfg first, std::size_t offset, Bytes bytes) {
    constexpr std::size_t block_size = Block().size();
    bytes.resize(2 * block_size - offset);
    for (const std::uint8_t byte : bytes) {
        blocks.at(first + static_cast<int>(offset / block_size)).at(offset % block_size) = byte;
        ++offset;
    }
}

}  // namespace

Row Row::managed() && {
    setting.permission = Permission::Manage;
    return std::move(*this);
}

Row Row::in_flash() && {
    setting.in_flash = true;
    return std::move(*this).managed();
}

namespace row {

Row flag(std::string key, Field field, std::string help) {
    return {{Param::flag(std::move(key), std::move(help)), Permission::None},
            {field.block},
            [=](const Blocks& blocks) { return Value(field.get(blocks) != 0); },
            [=](Blocks& blocks, const Value& value) { field.set(blocks, value.flag() ? 1 : 0); }};
}

Row number(Param param, Field field, int step) {
    return {{std::move(param), Permission::None},
            {field.block},
            [=](const Blocks& blocks) { return Value(std::int64_t{field.get(blocks)} * step); },
            [=](Blocks& blocks, const Value& value) {
                field.set(blocks, static_cast<std::uint32_t>(value.integer() / step));
            }};
}

Row choice(std::string key, Field field, const Codes& codes, std::string help) {
    std::vector<std::string> names;
    std::ranges::transform(codes, std::back_inserter(names), &Codes::value_type::first);
    return {{Param::choice(std::move(key), std::move(names), std::move(help)), Permission::None},
            {field.block},
            [=](const Blocks& blocks) {
                const auto found = std::ranges::find(codes, field.get(blocks), &Codes::value_type::second);
                return found == codes.end() ? std::nullopt : std::optional<Value>(found->first);
            },
            [=](Blocks& blocks, const Value& value) {
                field.set(blocks, std::ranges::find(codes, value.text(), &Codes::value_type::first)->second);
            }};
}

Row coded_number(std::string key, Field field, const std::map<std::int64_t, std::uint32_t>& codes, std::string unit,
                 std::string help) {
    std::vector<std::int64_t> numbers;
    std::ranges::transform(codes, std::back_inserter(numbers), [](const auto& pair) { return pair.first; });
    return {{Param::one_of(std::move(key), std::move(numbers), std::move(unit), std::move(help)), Permission::None},
            {field.block},
            [=](const Blocks& blocks) {
                const auto found =
                    std::ranges::find(codes, field.get(blocks), [](const auto& pair) { return pair.second; });
                return found == codes.end() ? std::nullopt : std::optional<Value>(found->first);
            },
            [=](Blocks& blocks, const Value& value) { field.set(blocks, codes.at(value.integer())); }};
}

Row antenna_list(std::string key, Field field, std::string help) {
    Param param = Param::integers(std::move(key), all_antennas.front(), all_antennas.back(), "", std::move(help));
    param.code = type_code<Antenna>();
    return {{std::move(param), Permission::None},
            {field.block},
            [=](const Blocks& blocks) { return Value(antennas_in(field.get(blocks))); },
            [=](Blocks& blocks, const Value& value) { field.set(blocks, antenna_mask(value.integers<Antenna>())); }};
}

Row ipv4(std::string key, Field field, std::string help) {
    return {{Param::text(key, INET_ADDRSTRLEN - 1, std::move(help)), Permission::Manage},
            {field.block},
            [=](const Blocks& blocks) { return Value(dotted_quad(field.get(blocks))); },
            [field, name = std::move(key)](Blocks& blocks, const Value& value) {
                in_addr address{};
                if (::inet_pton(AF_INET, value.text().c_str(), &address) != 1) {
                    throw Error(Errc::InvalidArgument, "{} takes an IPv4 address such as 192.0.2.1, not {}", name,
                                quote(value.text()));
                }
                field.set(blocks, ntohl(address.s_addr));
            }};
}

Row bytes(std::string key, Cfg block, std::size_t offset, std::size_t min_size, std::size_t max_size,
          std::optional<Field> length, std::string help) {
    return {{Param::hex(std::move(key), min_size, max_size, std::move(help)), Permission::None},
            {block},
            [=](const Blocks& blocks) {
                const std::size_t size =
                    length ? std::clamp<std::size_t>(length->get(blocks), min_size, max_size) : max_size;
                return Value(to_hex(ByteView(blocks.at(block)).subspan(offset, size)));
            },
            [=](Blocks& blocks, const Value& value) {
                const Bytes given = value.bytes();
                std::ranges::copy(given, blocks.at(block).begin() + offset);
                if (length && std::max<std::size_t>(length->get(blocks), min_size) != given.size()) {
                    length->set(blocks, static_cast<std::uint32_t>(given.size()));
                }
            }};
}

Row power(Setting setting, std::vector<Antenna> antennas) {
    std::vector<Cfg> blocks_used{field::power(antennas.front()).block, field::power(antennas.back()).block};
    return {std::move(setting), std::move(blocks_used),
            [first = antennas.front()](const Blocks& blocks) -> std::optional<Value> {
                return power_dbm(field::power(first).get(blocks));
            },
            [all = std::move(antennas)](Blocks& blocks, const Value& value) {
                for (const Antenna antenna : all) {
                    field::power(antenna).set(blocks, power_level(value.real()));
                }
            }};
}

Row selection_mask(std::string key, int index, std::string help) {
    const Cfg first = first_block_of_mask(index);
    const Field length = mask_length(first);
    const Field bank = Field::bits(first, 1, 0x03);
    const Field pointer = Field::word(first, 2);
    return {{Param::text(key, 96, std::move(help)), Permission::None},
            {first, first + 1},
            [=](const Blocks& blocks) -> std::optional<Value> {
                const std::size_t bits = std::min<std::size_t>(length.get(blocks), most_mask_bits);
                if (bits > 0 && static_cast<Bank>(bank.get(blocks)) == Bank::Reserved) {
                    return std::nullopt;
                }
                const Bytes both = joined_blocks(blocks, first);
                const std::string text =
                    fmt::format("{}:{}:{}", name_of(static_cast<Bank>(bank.get(blocks))), pointer.get(blocks),
                                to_hex(ByteView(both).subspan(mask_bits_offset, (bits + 7) / 8)));
                return Value(bits == 0 ? "" : bits % 8 == 0 ? text : fmt::format("{}/{}", text, bits));
            },
            [=, name = std::move(key)](Blocks& blocks, const Value& value) {
                if (value.text().empty()) {
                    length.set(blocks, 0);
                    return;
                }
                const Mask mask = Mask::parse(value.text());
                if (mask.bit_count == 0) {
                    throw Error(Errc::InvalidArgument,
                                "the reader takes {} with no bits for no mask at all; give such a mask to Scan, or to "
                                "the command select",
                                name);
                }
                if (mask.bit_count > most_mask_bits || mask.bit_offset > pointer.mask) {
                    throw Error(Errc::InvalidArgument, "{} takes at most {} bits, starting at bit {} at the latest",
                                name, most_mask_bits, pointer.mask);
                }
                length.set(blocks, static_cast<std::uint32_t>(mask.bit_count));
                bank.set(blocks, std::to_underlying(mask.bank));
                pointer.set(blocks, mask.bit_offset);
                overwrite_blocks(blocks, first, mask_bits_offset, mask.bits);
            }};
}

Row hostname(std::string key, std::string help) {
    constexpr std::size_t longest = 27;
    return {{Param::text(std::move(key), longest, std::move(help)), Permission::Manage},
            {Cfg::Hostname, Cfg::Hostname + 1},
            [](const Blocks& blocks) {
                const Bytes both = joined_blocks(blocks, Cfg::Hostname);
                const ByteView name = ByteView(both).subspan(1, std::min(std::size_t{both[0]}, both.size() - 1));
                return Value(printable(std::string(name.begin(), name.end())));
            },
            [](Blocks& blocks, const Value& value) {
                const Bytes name(value.text().begin(), value.text().end());
                if (!std::ranges::all_of(name,
                                         [](std::uint8_t c) { return std::isalnum(c) != 0 || c == '-' || c == '.'; })) {
                    throw Error(Errc::InvalidArgument,
                                "a host name has only letters, digits, dashes and dots, unlike {}",
                                quote(value.text()));
                }
                overwrite_blocks(blocks, Cfg::Hostname, 0, Builder().u8(name.size()).bytes(name));
            }};
}

}  // namespace row
}  // namespace rfidd::iur
