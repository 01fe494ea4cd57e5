#include <utility>

#include <fmt/core.h>

#include "tools/rfidsim/nur/access.h"
#include "tools/rfidsim/nur/reader.h"

namespace rfidsim::nur {
namespace {

constexpr std::uint32_t host_offers_acknowledgements = 0x01;
constexpr std::uint32_t factory_reset_code = 0x994F'6B32;

// Section 6.4.
constexpr std::uint8_t store_radio = 0x01;
constexpr std::uint8_t store_gpio = 0x02;
constexpr std::uint8_t store_baud = 0x04;
constexpr std::uint8_t store_op_flags = 0x08;

Reply with(Bytes data) {
    return {.data = std::move(data)};
}

// The names that `refuse` takes.

std::string command_name(unsigned code) {
    return fmt::format("{:02X}", code);
}

std::string setup_flag_name(unsigned bit) {
    return fmt::format("{:02X}:{:02X}", std::to_underlying(Command::Setup), bit);
}

/// All firmware has the flags before this one.
constexpr unsigned first_optional_setting = std::to_underlying(Setting::OldAntennaLevels);

}  // namespace

std::vector<std::string> NurReader::refusable() const {
    std::vector<std::string> names;
    std::ranges::transform(answered_commands, std::back_inserter(names), command_name);
    for (unsigned bit = first_optional_setting; bit < Setup::count; ++bit) {
        names.push_back(setup_flag_name(bit));
    }
    return names;
}

Reply NurReader::execute(const Request& request) {
    Reply reply;
    try {
        require(request.intact, Status::CrcCheck);
        require(knows(request.command), Status::InvalidCommand);
        reply = dispatch(request.command, Cursor(request.parameters));
    } catch (const Refusal& refusal) {
        reply = {refusal.status, refusal.data};
    } catch (const Truncated&) {
        reply = {Status::InvalidLength};
    }
    tally_.invalid_commands += reply.status == Status::InvalidCommand ? 1 : 0;
    tally_.setup_errors += request.command == Command::Setup && reply.status == Status::InvalidParameter ? 1 : 0;
    return reply;
}

bool NurReader::knows(Command command) const {
    const bool terse_loader = mode_ == Mode::Loader && quirks_.loader_answers == LoaderAnswers::Least;
    if (terse_loader && (command == Command::GetVersions || command == Command::GetFirmwareInfo)) {
        return false;
    }
    return model_.knows(command) && !board_.refuses(command_name(std::to_underlying(command)));
}

std::uint32_t NurReader::setup_flags() const {
    std::uint32_t flags = model_.setup_flags();
    for (unsigned bit = first_optional_setting; bit < Setup::count; ++bit) {
        flags &= board_.refuses(setup_flag_name(bit)) ? ~(1U << bit) : ~0U;
    }
    return flags;
}

Reply NurReader::dispatch(Command command, Cursor in) {
    switch (command) {
    case Command::Ping:
        return ping(in);
    case Command::GetMode:
        return with({static_cast<std::uint8_t>(mode_)});
    case Command::GetInfo:
        return with(model_.info(board_.serial, mode_));
    case Command::GetVersions:
        return with(model_.versions(mode_));
    case Command::GetFirmwareInfo:
        return with(model_.firmware_info(mode_));
    case Command::Baud:
        return baud(in);
    case Command::Restart:
        return {.then = [this] { reboot(); }};
    case Command::ToggleMode:
        return toggle_mode();
    default:
        return mode_ == Mode::Loader ? dispatch_loader(command, in) : dispatch_application(command, in);
    }
}

Reply NurReader::dispatch_loader(Command command, Cursor in) {
    switch (command) {
    case Command::WritePage:
        flash_.write_page(in);
        return {};
    case Command::ReadPage:
        return with(flash_.read_page(in));
    case Command::ValidateApplication:
        flash_.validate(Mode::Application, in);
        return {};
    case Command::ValidateLoader:
        flash_.validate(Mode::Loader, in);
        return {};
    case Command::StopAll:
    case Command::GetCapabilities:
        require(quirks_.loader_answers == LoaderAnswers::Most, Status::InvalidCommand);
        return dispatch_application(command, in);
    default:
        return {Status::InvalidCommand};
    }
}

Reply NurReader::dispatch_application(Command command, Cursor in) {
    switch (command) {
    case Command::Reset:
        restore_setup();
        return {};
    case Command::GetCapabilities:
        return with(model_.capabilities());
    case Command::GetAntennaMap:
        return with(model_.antenna_map());
    case Command::GetRegion:
        return region(in);
    case Command::Setup:
        return with(setup_.exchange(in, setup_flags(), {model_, regions_}, quirks_));
    case Command::StoreSetup:
        return store_setup(in);
    case Command::FactoryReset:
        return factory_reset(in);
    case Command::CustomHopTable:
    case Command::CustomHopTableExtended:
        return with(regions_.exchange_custom(in.rest(), command == Command::CustomHopTableExtended));
    case Command::Diagnostics:
        return with(diagnostics_.exchange(in));
    case Command::Beep:
        return beep(in);
    case Command::ConfigureGpio:
        return with(gpio_.configure(in));
    case Command::GetGpio:
        return with(gpio_.read(in));
    case Command::SetGpio:
        return with(gpio_.write(in));
    case Command::Sensors:
        return with(gpio_.configure_sensors(in));
    case Command::StopAll:
        return inventory_.stop(background_.activity());
    case Command::ClearIdBuffer:
        inventory_.buffer.clear();
        return {};
    case Command::GetIdBuffer:
    case Command::GetMetaBuffer:
        return inventory_.buffer.fetch(in, command == Command::GetMetaBuffer, board_.counters.reads_sent);
    case Command::InventoryRead:
        return with(inventory_.read_along.exchange(in));
    default:
        return dispatch_radio(command, in);
    }
}

Reply NurReader::dispatch_radio(Command command, Cursor in) {
    switch (command) {
    case Command::ScanSingle:
        return inventory_.scan_single(in);
    case Command::ResetToTarget:
        return inventory_.reset_to_target(in);
    case Command::Inventory:
        return inventory_.once(Plan::simple(in, setup_));
    case Command::InventorySelect:
        return inventory_.once(Plan::selective(in, setup_));
    case Command::InventoryExtended:
        return inventory_.extended(in);
    case Command::Stream:
        return inventory_.stream(in);
    case Command::Trace:
        return inventory_.trace(in);
    case Command::Read:
        return read_memory(station_, in);
    case Command::Write:
    case Command::BlockWrite:
    case Command::SizedBlockWrite:
        return write_memory(station_, command, in);
    case Command::BlockErase:
        return erase_memory(station_, in);
    case Command::Lock:
        return lock_memory(station_, in);
    case Command::Kill:
        return kill_tag(station_, in);
    case Command::BlockPermalock:
        return permalock_blocks(station_, in);
    case Command::Gen2v2:
        return gen2v2(station_, in);
    case Command::CustomRead:
        return custom_read(station_, in);
    case Command::CustomWrite:
    case Command::CustomBlockWrite:
        return custom_write(station_, command, in);
    case Command::CustomExchange:
        return custom_exchange(station_, in);
    case Command::NxpReadProtect:
        return nxp_switch(station_, tag_state::read_protect, in);
    case Command::NxpEas:
        return nxp_switch(station_, tag_state::eas, in);
    case Command::NxpAlarm:
        return inventory_.alarm();
    case Command::NxpAlarmStream:
        return inventory_.alarm_stream(in);
    case Command::MonzaQt:
        return monza_qt(station_, in);
    case Command::ReflectedPower:
    case Command::ReflectedPowerExtended:
        return radio_.reflected_power(in, command == Command::ReflectedPowerExtended);
    case Command::Tune:
        return radio_.tune(in, model_);
    default:
        return {Status::InvalidCommand};
    }
}

Reply NurReader::ping(Cursor in) {
    if (in.left() == 4 && model_.firmware >= since::acknowledgements) {
        inventory_.host_acknowledges = (in.le32() & host_offers_acknowledgements) != 0;
    }
    return with({'O', 'K'});
}

Reply NurReader::baud(Cursor in) {
    if (in.left() != 1) {
        return with({static_cast<std::uint8_t>(std::ranges::find(baud_rates, baud_) - baud_rates.begin())});
    }
    const std::uint8_t index = in.u8();
    require(index < baud_rates.size(), Status::InvalidParameter);
    return {.data = {index}, .then = [this, index] { use_baud(baud_rates[index]); }};
}

Reply NurReader::toggle_mode() {
    const Mode other = mode_ == Mode::Application ? Mode::Loader : Mode::Application;
    require(other == Mode::Loader || flash_.application_valid, Status::NoApplication);
    return {.then = [this, other] { restart(other); }};
}

/// Section 5.8: what is missing takes its default, and what is out of range the nearest limit.
Reply NurReader::beep(Cursor in) {
    const unsigned hz = in.left() >= 4 ? std::clamp(in.le32(), 500U, 3000U) : 1000;
    const unsigned ms = in.left() >= 4 ? std::clamp(in.le32(), 20U, 1000U) : 200;
    const unsigned duty = in.left() >= 1 ? std::clamp<unsigned>(in.u8(), 5, 95) : 50;
    ++beeps_;
    last_beep_ = fmt::format("{},{},{}", hz, ms, duty);
    return {};
}

Reply NurReader::region(Cursor in) const {
    const auto number = in.empty() ? static_cast<std::uint8_t>(setup_[Setting::Region]) : in.u8();
    require(in.empty(), Status::InvalidLength);
    require(regions_.has(number, model_.regions()), Status::InvalidParameter);
    return with(regions_.describe(number));
}

Reply NurReader::store_setup(Cursor in) {
    const std::uint8_t groups = in.u8();
    const std::uint32_t op_flags = ((groups & store_op_flags) != 0 ? setup_ : stored_.setup)[Setting::OpFlags];
    if ((groups & store_radio) != 0) {
        stored_.setup = setup_;
    }
    stored_.setup.assign(Setting::OpFlags, op_flags);
    if ((groups & store_gpio) != 0) {
        stored_.gpio = gpio_.config();
    }
    if ((groups & store_baud) != 0) {
        stored_.baud = baud_;
    }
    ++board_.counters.flash_writes;
    return {};
}

Reply NurReader::factory_reset(Cursor in) {
    require(in.le32() == factory_reset_code, Status::InvalidParameter);
    stored_ = {Setup(model_.module)};
    ++board_.counters.flash_writes;
    return {.then = [this] { reboot(); }};
}

}  // namespace rfidsim::nur
