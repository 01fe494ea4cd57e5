#include "tools/rfidsim/iur/config.h"

#include <algorithm>

#include "tools/rfidsim/iur/settings.h"

namespace rfidsim::iur {
namespace {

// CFG-ADR
constexpr std::uint8_t all_blocks = 0x40;
constexpr std::uint8_t block_number_bits = 0x3F;

Block factory_block(unsigned number) {
    switch (number) {
    case cfg::interface:
        return {0x00, 0, 0x08, 0x01, 0, 0, 0x01, 0x2C, 0, 0, 0, 0x02, 0x95, 0x00};
    case cfg::io:
        return {0xAA, 0xAA};
    case cfg::rf:
        return {0x00, 0x10, 0x19, 0x06};
    case cfg::transponder:
        return {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x01};
    case cfg::anticollision:
        return {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x02, 0x04};
    case cfg::trigger:
        return {0, 0, 0x00, 0x05, 0x00, 0x05};
    case cfg::read_data:
        return {0x31, 0x00, 0x02, 0x01, 0, 0, 0, 0, 0x00, 0x01, 0, 0, 0x00, 0x04};
    case cfg::filter:
        return {0x00, 0x37, 0x01, 0x00, 0x00, 0x01};
    case cfg::scan:
        return {0x02, 0x20, 0x2C, 0x01, 0x0D};
    case cfg::persistence:
        return {0, 0, 0x00, 0x50, 0x00, 0x50, 0x00, 0x50, 0x00, 0x50};
    case cfg::antennas:
        return {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x19, 0x19, 0x19};
    case cfg::first_mask:
    case cfg::first_mask + 2:
    case cfg::last_mask:
        return {0x00, 0x01, 0x00, 0x10, 0x30};
    case cfg::lan:
        return {192, 168, 10, 10, 0, 0, 0, 0, 0x27, 0x11};
    case cfg::lan_options:
        return {255, 255, 0, 0, 0x01, 0x02, 0, 0, 0, 0, 0, 0, 0x00, 0x05};
    case cfg::summer_time:
        return {0, 0, 0, 0, 0, 0, 0, 0, 0x11, 0xA3, 0x19, 0x19, 0x22, 0x3C};
    case cfg::notification:
        return {0, 0, 0, 0, 0, 0x00, 0x02, 0, 0, 0, 0, 0, 0, 0x05};
    default:
        return {};
    }
}

/// Table 14. From CFG22 on, blocks share a bit.
unsigned protection_bit(unsigned number) {
    if (number < cfg::first_mask) {
        return number;
    }
    return number == cfg::customer ? 27 : 20 + number / 10;
}

}  // namespace

bool cfg::reserved(unsigned number) {
    const bool defined = number <= anticollision || (number >= read_events && number <= scan) ||
                         (number >= first_mask && number <= last_mask + 1) ||
                         std::ranges::count(std::array{multiplexer, persistence, antennas, hostname, hostname + 1, lan,
                                                       lan_options, summer_time, notification, customer},
                                            number) != 0;
    return !defined;
}

std::string cfg::name(unsigned number) {
    return "cfg:" + std::to_string(number);
}

std::uint32_t Memory::get(Parameter parameter) const {
    std::uint32_t value = 0;
    for (const std::uint8_t byte : ByteView(blocks.at(parameter.block)).subspan(parameter.offset, parameter.size)) {
        value = value << 8 | byte;
    }
    return value;
}

void Memory::set(Parameter parameter, std::uint32_t value) {
    for (std::size_t byte = parameter.size; byte-- > 0; value >>= 8) {
        blocks.at(parameter.block).at(parameter.offset + byte) = static_cast<std::uint8_t>(value);
    }
}

Config::Config(Board& board, const Variant& variant) : board_(board), variant_(variant) {
    for (unsigned number = 0; number < cfg::count; ++number) {
        preset_factory_block(number);
    }
}

Bytes Config::fingerprint() const {
    Bytes all{region_locked_};
    for (const Memory* memory : {&ram_, &in_force_, &eeprom_}) {
        for (const Block& block : memory->blocks) {
            append(all, block);
        }
        for (const auto& key : memory->keys.aes) {
            all.push_back(key.has_value());
            append(all, key.value_or(AesKey{}));
        }
        append_be(all, memory->keys.access.value_or(0), 4);
    }
    return all;
}

Reply Config::read(Cursor& request) const {
    const std::uint8_t address = only_byte(request);
    const unsigned number = address & block_number_bits;
    require(!has(address, all_blocks), Status::RangeError);
    require(exists(number, has(address, cfg::in_eeprom)), Status::ReadProtect);
    require(accessible(number), Status::LoginRequest);
    const Block block =
        number == cfg::passwords ? Block{} : (has(address, cfg::in_eeprom) ? eeprom_ : ram_).blocks[number];
    return {.data = {block.begin(), block.end()}};
}

Reply Config::write(Cursor& request, bool follows_login) {
    const std::uint8_t address = request.u8();
    const unsigned number = address & block_number_bits;
    Memory wanted = ram_;
    std::ranges::copy(request.take(block_size), wanted.blocks[number].begin());
    require_end(request);

    require(!has(address, all_blocks), Status::RangeError);
    require(exists(number, has(address, cfg::in_eeprom)), Status::WriteProtect);
    require(accessible(number), Status::LoginRequest);
    require(number != cfg::passwords || password_ == 0 || follows_login, Status::LoginRequest);
    require(!region_locked_ || wanted.get(parameter::region) == ram_.get(parameter::region), Status::RangeError);
    require(number != cfg::transponder || variant_.cfg4_write != Cfg4Write::Refused, Status::RangeError);
    require(plausible(wanted, number), Status::RangeError);

    store(number, wanted.blocks[number], has(address, cfg::in_eeprom));
    return stored(has(address, cfg::in_eeprom));
}

Reply Config::reset(Cursor& request) {
    const std::uint8_t address = only_byte(request);
    const unsigned chosen = address & block_number_bits;
    if (!has(address, all_blocks)) {
        require(chosen != cfg::passwords && exists(chosen, true), Status::WriteProtect);
        require(accessible(chosen), Status::LoginRequest);
    }
    const std::uint32_t region = eeprom_.get(parameter::region);
    for (unsigned number = cfg::interface; number < cfg::count; ++number) {
        if ((has(address, all_blocks) || number == chosen) && accessible(number)) {
            store(number, factory_block(number), has(address, cfg::in_eeprom));
        }
    }
    if (region_locked_) {
        preset(parameter::region, region);
    }
    return stored(has(address, cfg::in_eeprom));
}

Reply Config::lock_region(Cursor& request) {
    require_end(request);
    require(accessible(cfg::rf), Status::LoginRequest);
    if (region_locked_) {
        return {};
    }
    region_locked_ = true;
    preset(parameter::region, ram_.get(parameter::region));
    return stored(true);
}

Reply Config::login(Cursor& request) {
    const std::uint32_t reader_id = request.be32();
    require_end(request);
    logged_in_ = password_ == 0 || reader_id == password_;
    return {logged_in_ ? Status::Ok : Status::LoginError};
}

Reply Config::write_aes_key(Cursor& request) {
    constexpr std::uint8_t aes_mode = 5;
    const std::uint8_t permanently = request.u8();
    const std::uint8_t index = request.u8();
    const std::uint8_t mode = request.u8();
    const ByteView key = request.take(request.u8());
    require_end(request);
    require(permanently <= 1 && index < ram_.keys.aes.size() && mode == aes_mode && key.size() == aes_block_size,
            Status::RangeError);

    std::ranges::copy(key, ram_.keys.aes[index].emplace().begin());
    if (permanently != 0) {
        eeprom_.keys.aes[index] = ram_.keys.aes[index];
    }
    return stored(permanently != 0);
}

Reply Config::write_access_key(Cursor& request) {
    constexpr std::uint8_t access_password_type = 3;
    const std::uint8_t permanently = request.u8();
    const std::uint8_t type = request.u8();
    const ByteView key = request.take(request.u8());
    require_end(request);
    require(permanently <= 1 && type == access_password_type && key.size() == 4, Status::RangeError);

    ram_.keys.access = Cursor(key).be32();
    if (permanently != 0) {
        eeprom_.keys.access = ram_.keys.access;
    }
    return stored(permanently != 0);
}

void Config::restart(bool from_eeprom) {
    if (from_eeprom) {
        ram_ = eeprom_;
    }
    in_force_ = ram_;
    logged_in_ = false;
}

void Config::preset(Parameter parameter, std::uint32_t value) {
    ram_.set(parameter, value);
    in_force_.set(parameter, value);
    eeprom_.set(parameter, value);
}

bool Config::preset(unsigned number, const Block& block) {
    Memory wanted = ram_;
    wanted.blocks.at(number) = block;
    if (cfg::reserved(number) || !plausible(wanted, number)) {
        return false;
    }
    ram_.blocks[number] = in_force_.blocks[number] = eeprom_.blocks[number] = block;
    return true;
}

void Config::preset_factory_block(unsigned number) {
    ram_.blocks[number] = in_force_.blocks[number] = eeprom_.blocks[number] = factory_block(number);
}

bool Config::exists(unsigned number, bool permanently) const {
    const bool usable_if_reserved = !permanently && variant_.reserved_blocks == ReservedBlocks::InRam;
    return !board_.refuses(cfg::name(number)) && (!cfg::reserved(number) || usable_if_reserved);
}

bool Config::accessible(unsigned number) const {
    if (password_ == 0 || logged_in_) {
        return true;
    }
    const unsigned bit = protection_bit(number);
    const std::uint8_t flags = ram_.blocks[cfg::passwords][parameter::protected_blocks.offset + bit / 8];
    return number != cfg::passwords && !has(flags, 1U << (bit % 8));
}

void Config::store(unsigned number, const Block& block, bool permanently) {
    ram_.blocks[number] = block;
    if (permanently) {
        eeprom_.blocks[number] = block;
    }
    const std::uint32_t mode = in_force_.get(parameter::mode);
    if (number != cfg::transponder || variant_.cfg4_write != Cfg4Write::AtReset) {
        in_force_.blocks[number] = block;
    }
    if (variant_.mode_change == ModeChange::AtReset) {
        in_force_.set(parameter::mode, mode);
    }
}

Reply Config::stored(bool permanently) {
    if (!permanently) {
        return {};
    }
    ++board_.counters.flash_writes;
    return {.time = 20ms};
}

}  // namespace rfidsim::iur
