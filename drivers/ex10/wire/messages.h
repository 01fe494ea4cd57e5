#pragma once

// The commands of the manual's 1.3, without their framing.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/common/gen2/gen2.h"

namespace rfidd::ex10 {

enum class Opcode : std::uint8_t {
    ReadDatabase = 0x06,
    CountDatabase = 0x07,
    ClearDatabase = 0x08,
    Inventory = 0x18,
    ReadTag = 0x19,
    WriteTag = 0x1A,
    KillTag = 0x1C,
    WriteEpc = 0x1E,
    Reset = 0x30,
    ResetConfig = 0x31,
    Firmware = 0x33,
    Version = 0x34,
    SetRf = 0x39,
    WriteConfig = 0x3D,
    ReadConfig = 0x3E,
    ProductCode = 0xE9,
    MeasureVswr = 0xFE,
};

enum class Status : std::uint8_t {
    Ok = 0x00,
    NoTag = 0x01,
    Failed = 0x02,  ///< To a firmware chunk: a bad image.
    FlashFailed = 0x03,
    Nak = 0x15,
};

/// The configuration sections of 1.1.
enum class Section : std::uint8_t { General, Region, Antennas, Channels, Buffer, Gen2 };

inline constexpr std::size_t text_size = 16;  ///< Of the version and the product code.
inline constexpr std::uint32_t max_access_words = 64;
inline constexpr std::size_t chunk_size = 2500;
inline constexpr std::size_t max_image_size = 19'398'064;

struct Request {
    Opcode opcode{};
    Bytes data;
    /// Gives the length as 2 although only the opcode follows, as 1.3.16 and 1.3.17 print it.
    bool printed_length = false;

    /// In hex, for a message: without the password, and without the data that it writes.
    std::string quoted() const;
};

struct Reply {
    Opcode opcode{};
    Status status{};
    Bytes data;
    std::string request;  ///< Quoted, if it was asked for.

    bool ok() const { return status == Status::Ok; }
    bool lacks_continuous_mode() const;
    /// The data, or throws what the status means.
    Bytes value() const;
};

/// What the command does, for messages. Empty if the manual has no such command.
std::string_view name_of(Opcode opcode);

namespace request {

Request plain(Opcode opcode);
Request set_rf(bool on);
Request read_config(Section section);
Request write_config(Section section, ByteView block);
Request reset_config(Section section);
Request measure_vswr(std::uint8_t port);
/// Asks for the antenna and the RSSI too.
Request inventory();
Request read_database(std::uint8_t most, bool remove);
Request read_tag(ByteView id, Password password, Bank bank, std::uint32_t word, std::uint32_t count);
Request write_tag(ByteView id, Password password, Bank bank, std::uint32_t word, ByteView data);
Request write_epc(ByteView id, Password password, const Epc& epc);
Request kill_tag(ByteView id, Password kill_password);
Request firmware_chunk(ByteView image, std::size_t index);
Request firmware_end();

}  // namespace request

/// A version or product code, without its padding, and printable.
std::string parse_text(ByteView data);
std::uint32_t parse_record_count(ByteView data);

struct VswrSweep {
    double average = 0;
    std::vector<std::uint32_t> frequencies_khz;
    std::vector<double> ratios;
};

/// Whether a frequency in kHz, as read with the most significant byte first, makes sense only the other way round.
bool is_reversed_frequency(std::uint32_t khz);
VswrSweep parse_vswr(ByteView data);
double return_loss_db(double vswr);

/// Throws BadImage. The format of an image is not public, so only its size can be judged.
void check_image_size(std::size_t size);

}  // namespace rfidd::ex10
