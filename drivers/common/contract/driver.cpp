#include "drivers/common/contract/driver.h"

namespace rfidd {
namespace {

Error lacks(std::string_view feature) {
    return Error(Errc::NotSupported, "this reader has no {}", feature);
}

}  // namespace

Driver::Driver(Link& link) : link_(link) {
    link_.set_receiver([this](ByteView bytes) {
        try {
            receive(bytes);
        } catch (const Error&) {
            // A frame with a good checksum can still be too short for its Cursor. That must not end the loop.
            listener_->bad_frame();
        }
    });
}

Driver::~Driver() {
    link_.set_receiver(nullptr);
}

void Driver::set_stopping(bool stopping) {
    stopping_ = stopping;
    link_.wake();
}

Task<> Driver::detach() {
    co_return;
}

Task<bool> Driver::try_out_reach(const TagRead& /*tag*/, unsigned /*step*/) {
    co_return false;
}

Task<std::vector<TagQuery>> Driver::reach(const TagRead& tag) {
    co_return std::vector{has_serial_number(tag.tid) ? TagQuery{.tid = tag.tid} : TagQuery{.epc = tag.epc}};
}

Task<std::vector<Antenna>> Driver::antennas_in_use() {
    co_return std::vector<Antenna>();
}

Task<bool> Driver::fetch_some_settings() {
    co_return false;
}

Task<> Driver::end_access() {
    co_return;
}

Task<> Driver::write_epc(const Target& target, Pc pc, const Epc& epc, bool block) {
    const Bytes data = Builder().u16be(pc.bits).bytes(epc.bytes());
    co_await write(target, Bank::Epc, pc_word, data, block);
}

Task<> Driver::reboot() {
    throw lacks("command to reboot");
}

Task<> Driver::lock(const Target& /*target*/, LockBits /*bits*/) {
    throw lacks("command to lock a tag");
}

Task<> Driver::factory_reset() {
    throw lacks("factory reset");
}

Task<std::map<std::string, bool>> Driver::get_pins() {
    throw lacks("pins");
}

Task<> Driver::set_pin(const std::string& /*pin*/, bool /*level*/, std::optional<Duration> /*pulse*/) {
    throw lacks("pins");
}

Task<> Driver::check_pin(const std::string& /*pin*/, PinRole /*role*/) {
    throw Error(Errc::InvalidArgument, "this reader has no pins; use those of another reader");
}

Task<Values> Driver::health() {
    throw lacks("health report");
}

Task<Values> Driver::measure_antenna(Antenna /*antenna*/) {
    throw lacks("way to measure an antenna");
}

void Driver::check_image(ByteView /*image*/) const {
    throw lacks("public firmware update");
}

Task<> Driver::update_firmware(ByteView /*image*/,
                               Progress /*progress*/) {  // NOLINT(performance-*): overriders keep it
    throw lacks("public firmware update");
}

std::vector<Command> Driver::commands() {
    return {};
}

}  // namespace rfidd
