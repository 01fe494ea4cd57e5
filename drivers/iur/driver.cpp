#include "drivers/iur/driver.h"

#include <algorithm>

namespace rfidd::iur {
namespace {

constexpr Duration restart_check_interval = 1s;
constexpr Duration timer_tolerance = 250ms;
constexpr Duration restart_time = 300ms;
constexpr Duration restart_patience = 15s;

// Manual 8.3 and 8.4.
constexpr std::size_t most_words_read = 167;
constexpr std::size_t most_words_written = 128;
constexpr std::size_t read_reply_overhead = 10;
constexpr std::size_t write_request_overhead = 20 + Epc::max_size;

std::uint32_t words_that_fit(std::size_t buffer, std::size_t overhead, std::size_t bytes_a_word, std::size_t most) {
    return static_cast<std::uint32_t>(buffer < 2 * overhead ? most
                                                            : std::min((buffer - overhead) / bytes_a_word, most));
}

Task<> reset_system(Exchange& exchange) {
    co_await exchange.demand(request::system_reset());
}

}  // namespace

Family family() {
    return {
        .name = "iur",
        .factory_line = factory_line,
        .baud_rates = {38400, 115200, 57600, 19200, 9600, 4800},
        .parities = {Parity::Even, Parity::None, Parity::Odd},
        .has_tcp = true,
        .has_address = true,
        .settings = every_setting,
        .create = [](Link& link, std::optional<std::uint8_t> address) -> std::unique_ptr<Driver> {
            return std::make_unique<IurDriver>(link, address);
        },
    };
}

IurDriver::IurDriver(Link& link, std::optional<std::uint8_t> address)
    : Driver(link),
      exchange_(
          link, address, [this] { listener().bad_frame(); },
          [this](ByteView text) {
              if (scan_decoder_) {
                  scan_decoder_->feed(text);
              }
          }) {
    set_own_settings(own_defaults());
}

void IurDriver::receive(ByteView bytes) {
    exchange_.receive(bytes);
}

Task<bool> IurDriver::probe(Duration patience) {
    return exchange_.detect(patience);
}

Task<Identity> IurDriver::attach() {
    config_.forget();
    scan_decoder_.reset();
    co_await exchange_.synchronise();
    co_await config_.log_in_again();
    last_query_.reset();
    co_await filter_.lift();

    // Other requests come between those for information, which spares the exchange its own.
    const auto firmware = FirmwareInfo::parse(co_await exchange_.demand(request::reader_info(Info::Firmware)));
    co_await radio_.take_over();
    const Reply device = co_await exchange_.ask(request::reader_info(Info::Device));
    if (co_await timer_has_restarted()) {
        driven_outputs_.clear();
    }
    const Reply hardware = co_await exchange_.ask(request::reader_info(Info::Hardware));
    hardware_ = hardware.status == Status::Ok ? HardwareInfo::parse(hardware.data) : HardwareInfo();
    if (hardware_.region_locked) {
        co_await config_.peek(Cfg::Radio);  // For the choices of its row.
    }
    co_await read_inputs();

    co_return Identity{
        .model = firmware.model(),
        .serial_number = device.status == Status::Ok ? parse_serial_number(device.data) : "",
        .firmware_version = firmware.version,
        .antennas = {all_antennas.begin(), all_antennas.end()},
        .capabilities = {Capability::Lock, Capability::ChooseByTid, Capability::ChooseAntenna, Capability::Reboot,
                         Capability::Store, Capability::FactoryReset, Capability::Gpio, Capability::TimedOutput,
                         Capability::Health, Capability::Vendor},
        .max_read_words = words_that_fit(firmware.transmit_buffer, read_reply_overhead, 3, most_words_read),
        .max_write_words = words_that_fit(firmware.receive_buffer, write_request_overhead, 2, most_words_written),
    };
}

Task<> IurDriver::ping() {
    co_await config_.give_back();
    co_await read_inputs();
    co_await keep_watch();
}

/// Looks after what the reader does not announce: its inputs, and a restart.
Task<> IurDriver::keep_watch() {
    if (Clock::now() >= next_input_poll_) {
        co_await read_inputs();
    }
    if (Clock::now() < next_restart_check_) {
        co_return;
    }
    next_restart_check_ = Clock::now() + restart_check_interval;
    bool restarted = co_await timer_has_restarted();
    if (!restarted) {
        restarted = co_await config_.has_reverted();
    }
    if (restarted) {
        forget_volatile_state();
        listener().rebooted();
    }
}

/// The system timer has no battery, so a restart sets it back.
Task<bool> IurDriver::timer_has_restarted() {
    const TimePoint asked = Clock::now();
    const Request get_timer{Op::GetTimer};
    const Reply reply = co_await exchange_.ask(get_timer);
    if (reply.status != Status::Ok) {
        co_return false;
    }
    const auto now = parse_timer(reply.data);
    const auto last = std::exchange(last_timer_, TimerReading{now, Clock::now()});
    if (!last || now == last->time_of_day) {
        co_return false;
    }
    const Duration elapsed = asked - last->taken;
    const Duration tolerance = timer_tolerance + elapsed / 20;
    const bool maybe_past_midnight = last->time_of_day + (Clock::now() - last->taken) + tolerance >= 24h;
    co_return !maybe_past_midnight && now + tolerance < last->time_of_day + elapsed;
}

void IurDriver::forget_volatile_state() {
    config_.forget();
    last_timer_.reset();
    driven_outputs_.clear();
    undeleted_records_.clear();
}

Task<> IurDriver::detach() {
    notifications_.reset();
    co_await config_.give_back();
    co_await radio_.switch_off();
    if (radio_.mode() != Mode::Host) {
        co_await radio_.release();
    }
}

Contact IurDriver::contact_for(const Block& interface) const {
    Contact contact = exchange_.contact();
    if (contact.line) {
        contact.line = line_of(interface);
    }
    if (contact.address) {
        contact.address = static_cast<std::uint8_t>(field::bus_address.get(interface));
    }
    return contact;
}

Task<> IurDriver::restart(Contact expected) {
    const Contact old = exchange_.contact();
    const auto error = co_await attempt(reset_system(exchange_));
    // On TCP the restart may cut the reply off.
    if (error && (old.line || error->code() != Errc::Gone)) {
        throw Error(*error);
    }
    forget_volatile_state();

    std::vector candidates{expected};
    if (old.line) {
        co_await link().pause(restart_time);
        // A reader that dislikes a baud rate falls back to the factory's (5.2).
        const LineSettings fallback{.baud = factory_line.baud, .parity = expected.line->parity};
        for (const Contact& other : {old, Contact{fallback, expected.address}}) {
            if (std::ranges::count(candidates, other) == 0) {
                candidates.push_back(other);
            }
        }
    } else {
        link().close("the reader is restarting");
        co_await sleep_for(restart_time);
        co_await link().reopen(restart_patience);
    }
    co_await exchange_.follow(candidates, restart_patience);
}

Task<> IurDriver::reboot() {
    co_await config_.give_back();
    Contact expected = exchange_.contact();
    if (co_await config_.peek(Cfg::Interface)) {
        expected = contact_for(co_await config_.read(Cfg::Interface, Memory::Eeprom));
    }
    co_await restart(expected);
}

Task<> IurDriver::factory_reset() {
    co_await config_.give_back();
    // Without a login the reader would skip its protected blocks, and say nothing (5.1).
    const Reply guard = co_await exchange_.ask(request::read_config(Cfg::Passwords, Memory::Ram));
    if (guard.status == Status::LoginRequest) {
        throw status_error(guard.status);
    }
    // At its factory address a reader on the network would be out of reach.
    Blocks kept;
    if (!link().line()) {
        for (const Cfg block : {Cfg::Hostname, Cfg::Hostname + 1, Cfg::LanAddress, Cfg::LanOptions}) {
            const Block bytes = co_await config_.read(block, Memory::Eeprom);
            kept[block] = bytes;
        }
    }
    co_await config_.change_interface(request::reset_all_config(), 0);
    config_.forget();
    for (const auto& [block, bytes] : kept) {
        if (bytes != co_await config_.read(block, Memory::Eeprom)) {
            co_await config_.write(block, Memory::Eeprom, bytes);
        }
    }
    user_chose_persistence_ = false;
    set_own_settings(own_defaults());
    co_await reboot();
}

Task<Values> IurDriver::health() {
    const Reply reply = co_await exchange_.ask(request::diagnostic(Diagnosis::All));
    if (reply.data.empty()) {
        throw status_error(reply.status);
    }
    co_return parse_all_diagnostics(reply.data);
}

}  // namespace rfidd::iur
