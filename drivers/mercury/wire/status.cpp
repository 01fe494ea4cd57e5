#include "drivers/mercury/wire/status.h"

#include "drivers/common/gen2/gen2.h"

namespace rfidd::mercury {
namespace {

using enum Errc;

constexpr std::uint16_t tag_errors = 0x0420;  ///< Plus the code that the tag sent.

constexpr auto statuses = std::to_array<StatusRow<std::uint16_t>>({
    {0x0100, NotSupported, "the module expects another length; its firmware may be too old"},
    {0x0101, NotSupported, "the module does not know the command; its firmware may be too old"},
    {0x0102, NotSupported, "the module keeps this command for its maker"},
    {0x0103, InvalidArgument, "the power is too high for the module; lower it"},
    {0x0104, InvalidArgument, "the frequency is outside the region's band"},
    {0x0105, InvalidArgument, "the module does not take this value; try another"},
    {0x0106, InvalidArgument, "the power is too low for the module; raise it"},
    {0x0109, NotSupported, "the module lacks this feature"},
    {0x010A, InvalidArgument, "the module does not have this baud rate"},
    {0x010B, InvalidArgument, "the module does not have this region"},
    {0x010C, NotSupported, "the module's licence key is not valid"},
    {0x0200, BadImage, "the firmware has a wrong checksum; update it with a whole image for this model"},
    {0x0201, BadImage, "the firmware ends at a wrong address; update it with an image for this model"},
    {0x0300, ReaderFault, "the module refused the password for erasing its flash"},
    {0x0301, ReaderFault, "the module refused the password for writing its flash"},
    {0x0302, ReaderFault, "the module's flash failed; keep it powered and try again"},
    {0x0303, BadImage, "the module has no such flash sector; check that the image is for this model"},
    {0x0304, ReaderFault, "the flash was not erased; run the update again"},
    {0x0305, BadImage, "the image does not fit its flash sector; check that it is for this model"},
    {0x0306, ReaderFault, "the flash reads back differently; keep the module powered and try again"},
    {0x0307, BadImage, "the radio chip has no valid firmware; update it with a whole image"},
    {0x0400, NoTag, "the tag did not answer; move it closer or raise power-dbm"},
    {0x0401, ReaderFault, "the module has no tag protocol set; reboot it"},
    {0x0402, NotSupported, "the module does not have this tag protocol"},
    {0x0403, TagFailed, "the tag was written but not locked; try again"},
    {0x0404, TagFailed, "the tag gave no data; move it closer, and check that it has this memory"},
    {0x0405, ReaderFault, "the transmitter is off; set the region"},
    {0x0406, TagFailed, "the write failed; the memory may be locked and need the password, or the tag too far away"},
    {0x0407, NotSupported, "the tag protocol does not have this command"},
    {0x0408, InvalidArgument, "the module does not take data or an EPC of this length"},
    {0x0409, MemoryOverrun, "the tag has no such address; try a lower word"},
    {0x040A, TagFailed, "the tag operation failed; check the password, or move the tag closer"},
    {0x040B, InvalidArgument, "the read is too long for the module; ask for fewer words"},
    {0x040C, WrongPassword, "the kill password is wrong"},
    {0x040E, TagFailed, "the kill failed; check the kill password, or move the tag closer"},
    {0x040F, TagFailed, "the tag's reply was not understood, or its EPC is too long; move it closer"},
    {0x0410, InvalidArgument, "the module does not take this EPC"},
    {0x0411, InvalidArgument, "the module does not take so many words"},
    {0x0413, NotSupported, "the module does not have this tag operation"},
    {0x0425, WrongPassword, "the tag's authentication failed; check the key"},
    {0x0426, TagFailed, "the tag refused to become untraceable"},
    {0x0430, TagFailed, "the tag failed for an unknown reason; check the password, or move it closer"},
    {0x04A7, WrongPassword, "the tag's authentication failed; check the key"},
    {0x0500, ReaderFault, "the radio cannot use this frequency; set the region again"},
    {0x0501, ReaderFault, "every channel is busy; try again, or switch other readers off"},
    {0x0502, ReaderFault, "the carrier is already on; reboot the module"},
    {0x0503, ReaderFault, "the module finds no antenna; connect one, or set mercury.check-antenna to false"},
    {0x0504, ReaderFault,
     "the module is too hot, and does not transmit until it has cooled; give it a heat sink, lower power-dbm or "
     "raise mercury.off-ms"},
    {0x0505, ReaderFault, "the antenna reflects too much power; check it and its cable"},
    {0x0507, ReaderFault, "the module cannot use these antennas; check the setting 'antennas'"},
    {0x0509, ReaderFault, "the supply voltage is out of range; use a stronger supply, or lower power-dbm"},
    {0x0600, ReaderFault, "the module has fewer records than were asked for; try again"},
    {0x0601, ReaderFault, "the module's tag buffer is full; raise mercury.baud, or take tags away"},
    {0x0602, ReaderFault, "the module's tag buffer has a record twice; try again"},
    {0x0603, ReaderFault, "more records were asked for than fit a reply; try again"},
    {0x0604, WrongPassword, "the module wants the tag's credentials"},
    {0x7F00, ReaderFault, "the module failed for an unknown reason; reboot it"},
    {0x7F01, ReaderFault, "an assertion failed in the module's firmware; reboot it, and tell its maker"},
});

}  // namespace

Meaning meaning_of(Status status) {
    return meaning_in(statuses, std::to_underlying(status), "the module gave a status that no source lists; try again");
}

const Bytes& Reply::value() const {
    if (!ok()) {
        throw error();
    }
    return data;
}

Error Reply::error() const {
    const std::uint16_t code = std::to_underlying(status);
    const bool is_listed = std::ranges::count(statuses, code, &StatusRow<std::uint16_t>::status) > 0;
    const Meaning meaning = meaning_of(status);
    const Error cause = !is_listed && (code & 0xFFF0U) == tag_errors ? tag_error(code & 0x0FU)
                                                                     : Error(meaning.cause, "{}", meaning.text);
    return Error(cause.code(), "{} (request {}, answer Mercury status {:04X})", cause.what(), request, code);
}

Error restart_error() {
    return Error(Errc::Protocol, "the module has restarted; use a stronger supply, or lower power-dbm");
}

std::string quoted(const Request& request) {
    constexpr std::size_t most_shown = 12;
    const bool is_for_tag = request.op >= Op::WriteTag && request.op <= Op::BlockWrite;
    const ByteView shown = ByteView(request.data).first(is_for_tag ? 0 : std::min(request.data.size(), most_shown));
    return to_hex(Builder().u8(std::to_underlying(request.op)).bytes(shown).view(), " ");
}

}  // namespace rfidd::mercury
