#include "drivers/nur/repertoire.h"

#include <algorithm>
#include <array>

namespace rfidd::nur {
namespace {

struct NiceCommand {
    Op op;
    std::string_view what;
    std::array<std::string_view, 3> vendor_commands;  ///< Those that go with it.
};

/// Every command that rfidd sends to an application is here, or is needed: 07, 22, 33, 34 and 3B.
constexpr auto nice_commands = std::to_array<NiceCommand>({
    {Op::Ping, "the ping"},
    {Op::GetMode, "the question for its mode"},
    {Op::ClearIdBuffer, "the command to clear its tag buffer"},
    {Op::GetReaderInfo, "its name and serial number", {"reader-info"}},
    {Op::GetFeatures, "the list of its capabilities"},
    {Op::GetVersions, "the boot loader's version"},
    {Op::Beep, "the beeper", {"beep"}},
    {Op::StopAll, "the command to stop everything"},
    {Op::ConfigureGpio, "the settings of its pins"},
    {Op::GetGpio, "the levels of its pins"},
    {Op::SetGpio, "setting an output"},
    {Op::Sensors, "the settings of its sensors", {"sensors"}},
    {Op::FactoryReset, "the factory reset"},
    {Op::Restart, "the command to reboot"},
    {Op::GetFirmwareInfo, "the firmware's text, which an update needs"},
    {Op::BaudRate, "a change of baud rate"},
    {Op::GetRegion, "the channels of its regions", {"region-info"}},
    {Op::GetAntennaMap, "the names of its antennas", {"antenna-map"}},
    {Op::StoreSetup, "storing its settings"},
    {Op::HopTable, "the hop table"},
    {Op::Diagnostics, "the diagnostics report"},
    {Op::ScanSingle, "the scan for a single tag", {"scan-single"}},
    {Op::BlockWrite, "BlockWrite"},
    {Op::Lock, "locking a tag"},
    {Op::Kill, "killing a tag"},
    {Op::Trace, "tracing a tag", {"trace-tag"}},
    {Op::InventoryStream, "the plain inventory stream"},
    {Op::ResetToTarget, "the reset of session flags", {"reset-to-target"}},
    {Op::CustomRead, "the custom read", {"custom-read"}},
    {Op::CustomWrite, "the custom write", {"custom-write"}},
    {Op::CustomExchange, "the custom exchange", {"custom-exchange"}},
    {Op::BlockErase, "BlockErase", {"block-erase"}},
    {Op::InventoryRead, "reading memory during an inventory"},
    {Op::SizedBlockWrite, "BlockWrite in a chosen size", {"block-write"}},
    {Op::BlockPermalock, "BlockPermalock", {"read-permalocks", "block-permalock"}},
    {Op::Gen2v2, "the commands of Gen2v2", {"untraceable", "authenticate", "read-buffer"}},
    {Op::NxpReadProtect, "NXP's read protection", {"nxp-read-protect", "nxp-read-unprotect"}},
    {Op::NxpEas, "NXP's EAS bit", {"nxp-eas"}},
    {Op::NxpEasAlarm, "NXP's EAS alarm", {"nxp-eas-alarm"}},
    {Op::MonzaQt, "Monza QT", {"read-monza-qt", "write-monza-qt"}},
    {Op::NxpEasStream, "the stream of EAS alarms"},
    {Op::ReflectedPower, "measuring an antenna", {"reflected-power"}},
    {Op::Tune, "tuning an antenna", {"tune-antenna"}},
    {Op::ToggleLoader, "the way into its boot loader"},
});

std::string purpose_of(Op op) {
    const auto* const row = std::ranges::find(nice_commands, op, &NiceCommand::op);
    return row != nice_commands.end() ? std::string(row->what)
                                      : fmt::format("command 0x{:02X}", std::to_underlying(op));
}

}  // namespace

bool Repertoire::has_vendor_command(std::string_view name) const {
    return std::ranges::none_of(nice_commands, [&](const NiceCommand& row) {
        return !has(row.op) && std::ranges::count(row.vendor_commands, name) > 0;
    });
}

void Repertoire::require(Op op) const {
    if (const auto found = dropped_.find(op); found != dropped_.end()) {
        throw Error(Errc::NotSupported, "this reader lacks {}: {}", purpose_of(op), found->second.what());
    }
}

void Repertoire::drop(Op op, const Error& cause) {
    dropped_.insert_or_assign(op, cause);
    observations_.lacks(purpose_of(op), cause);
}

void Repertoire::forgive() {
    std::erase_if(dropped_, [](const auto& entry) { return entry.second.code() != Errc::NotSupported; });
}

}  // namespace rfidd::nur
