#include "tools/rfidsim/iur/condition.h"

#include "tools/rfidsim/iur/config.h"

namespace rfidsim::iur {
namespace {

bool writes_eeprom(const Request& request) {
    switch (request.command) {
    case Command::WriteConfig:
    case Command::ResetConfig:
        return has(Cursor(request.data).u8(), cfg::in_eeprom);
    case Command::WriteAesKey:
    case Command::WriteAccessKey:
        return Cursor(request.data).u8() != 0;
    default:
        return request.command == Command::LockRegion;
    }
}

}  // namespace

void require_fit_for(const Request& request, Condition condition) {
    constexpr std::uint8_t device_id_mode = 0x80;
    const Command command = request.command;
    switch (condition) {
    case Condition::Ok:
        break;
    case Condition::EepromWorn:
        require(!writes_eeprom(request), Status::EepromFailure);
        break;
    case Condition::EepromChecksum:
        require(command == Command::Diagnostic || command == Command::SystemReset, Status::EepromFailure);
        break;
    case Condition::ActivationRequired:
        require(command == Command::ReaderInfo && request.data == Bytes{device_id_mode}, Status::ActivationRequired);
        break;
    case Condition::WrongFirmware:
        require(command == Command::Diagnostic, Status::WrongFirmware);
        break;
    }
}

}  // namespace rfidsim::iur
