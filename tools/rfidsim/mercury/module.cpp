#include "tools/rfidsim/mercury/module.h"

#include <array>

#include <fmt/format.h>

#include "tools/rfidsim/mercury/family.h"

namespace rfidsim::mercury {
namespace {

/// The first data byte of 9D.
enum class ProfileVerb : std::uint8_t { Save = 1, Restore = 2, Clear = 4, SaveWithStream = 5 };

constexpr std::uint8_t region_eu3 = 0x08;
constexpr std::uint8_t sleep_mode = 4;
constexpr std::uint8_t usb_link = 3;
constexpr std::uint32_t gen2_bit = 0x10;
constexpr int return_loss_power = 1500;
constexpr std::size_t most_waiting_requests = 8;

constexpr Duration cut_frame_time = 100ms;
constexpr Duration doze_time = 1s;
constexpr Duration loader_start_time = 150ms;
constexpr Duration sag_time = 5ms;
constexpr Duration usb_absence = 300ms;

bool addresses_a_tag(Opcode opcode) {
    using enum Opcode;
    return std::ranges::count(std::array{WriteEpc, Write, Lock, Kill, Read, BlockWrite, BlockCommand}, opcode) != 0;
}

/// Whether it is one of the commands that read or change a setting, and so could be served while a stream runs.
bool is_about_settings(Opcode opcode) {
    return opcode >= Opcode::GetAntennas && opcode != Opcode::Profile;
}

bool is_form(const Request& request, Opcode opcode, std::size_t index, auto code) {
    return request.opcode == opcode && request.data.size() > index && request.data[index] == std::to_underlying(code);
}

}  // namespace

bool is_baud_rate(std::uint32_t baud) {
    constexpr std::array<std::uint32_t, 8> rates{9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600};
    return std::ranges::count(rates, baud) != 0;
}

std::string name_of(Opcode opcode) {
    return fmt::format("{:02X}", std::to_underlying(opcode));
}

Family family() {
    return {
        .name = "mercury",
        .description = "ThingMagic M6e, Micro, Nano or M7e module",
        .line = {factory_baud},
        .serial = "TMSIM0000000000001",
        .make = [](Board& board) -> std::unique_ptr<Reader> { return std::make_unique<Module>(board); },
    };
}

Module::Module(Board& board)
    : board_(board),
      access_(radio_, std::bind_front(&Module::conclude, this)),
      search_(radio_, std::bind_front(&Module::conclude, this), std::bind_front(&Module::send, this)) {
    saved_.load_region(region_eu3);
    settings_ = saved_;
    board_changed();
}

bool Module::asleep() const {
    const Time now = board_.clock.now();
    return settings_.power_mode == sleep_mode && model_.needs_preamble() && !in_loader_ && !on_usb_ && !busy() &&
           !search_.running() && (now < awake_from_ || now >= awake_until_);
}

void Module::receive(ByteView bytes) {
    if (boot_.running()) {
        return;
    }
    const Time now = board_.clock.now();
    const bool deaf = asleep();
    if (deaf && now >= awake_until_) {
        awake_from_ = now + quirks_.wake_time;
        deframer_.abandon();
    }
    awake_until_ = std::max(now, awake_from_) + doze_time;
    if (deaf) {
        return;
    }
    for (const std::uint8_t byte : bytes) {
        if (auto request = deframer_.push(byte)) {
            accept(std::move(*request));
        }
    }
    if (quirks_.drops_cut_frames) {
        gap_.start(cut_frame_time, [this] { deframer_.abandon(); });
    }
}

void Module::accept(Request request) {
    ++(request.intact ? board_.counters.frames : board_.counters.bad_frames);
    if (!request.intact) {
        if (quirks_.answers_bad_crc) {
            send(request.opcode, {Status::WrongLength});
        }
    } else if (!busy()) {
        serve(request);
    } else {
        ++board_.counters.overlaps;
        if (quirks_.queues_requests && waiting_.size() < most_waiting_requests) {
            waiting_.push_back(std::move(request));
        }
    }
}

void Module::serve(const Request& request) {
    if (search_.streaming() &&
        (request.opcode != Opcode::Stream || is_form(request, Opcode::Stream, 2, StreamVerb::Start))) {
        ++board_.counters.overlaps;
        if (quirks_.bare_in_stream == BareInStream::Ignored) {
            return;
        }
        if (quirks_.bare_in_stream == BareInStream::Stops) {
            search_.stop();
        }
    }
    work_.start(board_.work_time(time_for(request)), [this, request] {
        if (const std::optional<Reply> reply = answer(request.opcode, Cursor(request.data))) {
            conclude(request.opcode, *reply);
        }
    });
}

Duration Module::time_for(const Request& request) const {
    if (in_loader_ && request.opcode == Opcode::EraseFlash) {
        return 3s;
    }
    if (in_loader_ && request.opcode == Opcode::StartApplication) {
        return quirks_.boot_time.value_or(usual_boot_time);
    }
    if (is_form(request, Opcode::GetAntennas, 0, AntennaForm::ReturnLoss)) {
        return 600ms;
    }
    if (request.opcode == Opcode::Profile) {
        return 100ms;
    }
    return search_.streaming() ? 10ms : 1ms;
}

void Module::conclude(Opcode opcode, const Reply& reply) {
    send(opcode, reply);
    board_.line.baud = settings_.baud;
    awake_from_ = board_.clock.now();
    awake_until_ = awake_from_ + (quirks_.stays_awake ? doze_time : 0s);
    if (opcode == Opcode::Search) {
        last_poll_ = board_.clock.now();
    }
    while (!waiting_.empty() && !busy()) {
        serve(waiting_.front());
        waiting_.pop_front();
    }
}

void Module::send(Opcode opcode, const Reply& reply) {
    // The command that turns the CRC off is still answered with one.
    const bool had_crc = std::exchange(sends_crc_, settings_.is_on(Parameter::ReplyCrc));
    board_.port.send(reply_frame(opcode, reply, sends_crc_ || (had_crc && opcode == Opcode::SetOption)), reply.answer);
}

std::optional<Reply> Module::answer(Opcode opcode, Cursor request) {
    try {
        require(!board_.refuses(name_of(opcode)), Status::UnknownOpcode);
        if (std::optional<Reply> reply = run_either(opcode, request)) {
            return reply;
        }
        return in_loader_ ? run_loader(opcode, request) : run_application(opcode, request);
    } catch (const Refusal& refusal) {
        return refusal.reply;
    } catch (const Truncated&) {
        return Reply{Status::WrongLength};
    }
}

std::optional<Reply> Module::run_either(Opcode opcode, Cursor request) {
    switch (opcode) {
    case Opcode::Version:
        require_end(request);
        return Reply{.data = version()};
    case Opcode::GetProgram:
        require_end(request);
        return Reply{.data = big_endian((model_.series == Series::Nano ? 0x50 : 0x10) | (in_loader_ ? 1 : 2), 1)};
    case Opcode::SetBaud: {
        const std::uint32_t baud = request.be32();
        require_end(request);
        require(is_baud_rate(baud) && (!in_loader_ || baud <= factory_baud), Status::BadBaud);
        settings_.baud = baud;
        return Reply{};
    }
    default:
        return std::nullopt;
    }
}

Reply Module::run_loader(Opcode opcode, Cursor request) {
    switch (opcode) {
    case Opcode::EraseFlash:
        flash_.erase(request);
        ++board_.counters.flash_writes;
        return {};
    case Opcode::WriteFlash:
        flash_.write(request);
        ++board_.counters.flash_writes;
        return {};
    case Opcode::VerifyImage:
        require_end(request);
        return {flash_.holds_application() ? Status::Ok : Status::BadImage};
    case Opcode::StartApplication:
        require_end(request);
        require(flash_.holds_application(), Status::BadImage);
        in_loader_ = false;
        if (quirks_.starts_at_saved_baud) {
            settings_.baud = saved_.baud;
        }
        require(flash_.holds_radio_image || !model_.is_m7e(), Status::NoRadioImage);
        return {.data = version()};
    default:
        return {Status::UnknownOpcode};
    }
}

std::optional<Reply> Module::run_application(Opcode opcode, Cursor request) {
    require(!search_.streaming() || is_about_settings(opcode) || opcode == Opcode::Stream, Status::CarrierOn);
    if (opcode == Opcode::Search) {
        SearchRequest read = parser().timed_read(request);
        require_radio();
        require(radio_.obstacle() == Status::Ok, radio_.obstacle());
        start_search(std::move(read));
        return std::nullopt;
    }
    if (addresses_a_tag(opcode)) {
        TagRequest command = parser().tag_request(opcode, request);
        require_radio();
        draw_power(settings_.power_at(settings_.access_port, !command.only_reads()));
        access_.start(std::move(command));
        return std::nullopt;
    }
    switch (opcode) {
    case Opcode::StartApplication:
        require(quirks_.second_start == Status::Ok, quirks_.second_start);
        return Reply{.data = version()};
    case Opcode::StartLoader:
        require_end(request);
        ++board_.counters.reboots;
        halt();
        in_loader_ = true;
        settings_.baud = quirks_.loader_at_9600 ? 9600 : std::min(settings_.baud, factory_baud);
        boot_.start(board_.work_time(loader_start_time), [] {});
        return Reply{};
    case Opcode::WriteFlash:
        require(model_.is_m7e(), Status::UnknownOpcode);
        flash_.write_radio(request);
        ++board_.counters.flash_writes;
        return Reply{};
    case Opcode::HardwareInfo:
        return Reply{.data = hardware_info(request)};
    case Opcode::Fetch:
        return Reply{.data = fetch(request)};
    case Opcode::ClearBuffer:
        require_end(request);
        search_.buffer = {};
        return Reply{};
    case Opcode::Stream:
        require(model_.series != Series::Silion, Status::UnknownOpcode);
        return control_stream(request);
    case Opcode::GetPins:
        return Reply{.data = radio_.pins.get(request)};
    case Opcode::SetPin:
        return Reply{.data = radio_.pins.set(request)};
    case Opcode::Statistics:
        require(Cursor(request).u8() == 1, Status::Unimplemented);  // only the reset, which is echoed
        return Reply{.data = request.copy(std::min(request.left(), longest_reply))};
    case Opcode::GetTemperature:
        require_end(request);
        return Reply{.data = big_endian(radio_.degrees(), 1)};
    case Opcode::Profile:
        return Reply{.data = keep_profile(request)};
    case Opcode::GetAntennas: {
        const auto form = static_cast<AntennaForm>(Cursor(request).u8());
        require(!board_.refuses(name_of(form)));
        if (form == AntennaForm::Detection || form == AntennaForm::ReturnLoss) {
            require(request.left() == 1, Status::WrongLength);
            Reply reply{.data = radio_.survey(form)};
            if (form == AntennaForm::ReturnLoss) {
                draw_power(return_loss_power);
            }
            return reply;
        }
        break;
    }
    default:
        break;
    }
    std::optional<Bytes> data = configurator().execute(opcode, request);
    require(data.has_value(), Status::UnknownOpcode);
    if (opcode == Opcode::SetProtocol) {
        search_.buffer = {};
    }
    if (search_.streaming()) {
        draw_power(radio_.read_power(search_.route()));
    }
    return Reply{.data = std::move(*data)};
}

Bytes Module::version() const {
    Bytes data = from_hex(model_.loader_and_hardware);
    append(data, from_hex(quirks_.old_firmware ? model_.old_firmware : model_.firmware));
    data.back() = static_cast<std::uint8_t>(data.back() + (flash_.updated() ? 1 : 0));
    append_be(data, in_loader_ && !quirks_.loader_names_gen2 ? 0 : gen2_bit, 4);
    return data;
}

Bytes Module::hardware_info(Cursor request) const {
    require(request.u8() == 0);
    const std::uint8_t mask = request.u8();
    require_end(request);
    const std::array<std::pair<std::uint8_t, std::string_view>, 3> rows{
        {{0x10, "SUB-10045"}, {0x20, "0B"}, {0x40, board_.serial}}};
    Bytes data{0, 0};
    for (const auto& [key, text] : rows) {
        if (mask == 0 || (mask & key) != 0) {
            data[1] |= key;
            append(data, Bytes{key, static_cast<std::uint8_t>(text.size())});
            append_text(data, text);
        }
    }
    return data;
}

Bytes Module::fetch(Cursor request) {
    TagBuffer& buffer = search_.buffer;
    if (request.empty()) {
        return buffer.indexes();
    }
    const std::uint16_t flags = parser().take_metadata(request);
    const std::uint8_t again = request.u8();
    require_end(request);
    require(again <= 1);
    require(again == 1 || buffer.unfetched() != 0 || quirks_.empty_fetch == Status::Ok, quirks_.empty_fetch);
    Bytes data = buffer.fetch(flags, again == 1);
    board_.counters.reads_sent += data[3];
    return data;
}

Bytes Module::keep_profile(Cursor request) {
    const auto verb = static_cast<ProfileVerb>(request.u8());
    require(request.be16() == 0x0101);
    Bytes autostart = saved_.autostart;
    if (verb == ProfileVerb::SaveWithStream) {
        const bool enabled = request.u8() != 0;
        const std::size_t length = request.u8();
        require(static_cast<Opcode>(request.u8()) == Opcode::Stream);
        autostart = request.copy(length);
        parser().stream(Cursor(autostart));
        autostart.resize(enabled ? length : 0);
    }
    require_end(request);

    if (verb == ProfileVerb::Save || verb == ProfileVerb::SaveWithStream) {
        saved_ = settings_;
        saved_.autostart = std::move(autostart);
    } else {
        require(verb == ProfileVerb::Restore || verb == ProfileVerb::Clear);
        if (verb == ProfileVerb::Clear) {
            saved_ = Settings(model_, quirks_);
        }
        adopt(saved_);
    }
    board_.counters.flash_writes += verb == ProfileVerb::Restore ? 0 : 1;
    return {std::to_underlying(verb), 1};
}

Reply Module::control_stream(Cursor request) {
    Cursor rest = request;
    rest.be16();
    const auto verb = static_cast<StreamVerb>(rest.u8());
    if (verb == StreamVerb::Start) {
        require(!search_.streaming(), Status::CarrierOn);
        return start_stream(request);
    }
    if (verb == StreamVerb::Wrap) {
        require(search_.streaming(), Status::WrongLength);
        return run_wrapped(rest);
    }
    require(verb == StreamVerb::Stop);
    require_end(rest);
    require(search_.streaming() || quirks_.idle_stop == Status::Ok, quirks_.idle_stop);
    search_.stop();
    return {.data = {std::to_underlying(verb)}};
}

Reply Module::start_stream(Cursor request) {
    SearchRequest stream = parser().stream(request);
    Reply started{.data = {std::to_underlying(StreamVerb::Start), std::to_underlying(Opcode::Search), 0, 0}};
    try {
        require_radio();
        start_search(std::move(stream));
        ++stream_starts_;
    } catch (const Refusal& refusal) {
        if (!quirks_.refuses_in_stream) {
            return refusal.reply;
        }
        work_.start({}, [this, reply = refusal.reply] { conclude(Opcode::Search, reply); });
    }
    return started;
}

Reply Module::run_wrapped(Cursor request) {
    const std::size_t length = request.u8();
    const auto opcode = static_cast<Opcode>(request.u8());
    require(request.left() == length, Status::WrongLength);
    const bool served = is_about_settings(opcode) && opcode != Opcode::GetTemperature && !quirks_.refuses_wrapped;
    const Reply inner = served ? answer(opcode, request).value() : Reply{Status::Unimplemented};
    Bytes data = reply_frame(opcode, inner, false);
    data[0] = std::to_underlying(StreamVerb::Wrap);
    require(data.size() <= longest_reply, Status::WrongLength);
    return {.data = data};
}

void Module::start_search(SearchRequest request) {
    std::vector<Dwell> route = radio_.route(request.flags);
    draw_power(radio_.read_power(route));
    search_.start(std::move(request), std::move(route));
}

void Module::require_radio() const {
    require(flash_.holds_radio_image || !model_.is_m7e(), Status::NoRadioImage);
    radio_.require_set_up();
}

/// A supply that cannot give this power collapses before a tag is heard.
void Module::draw_power(int power) {
    if (!brown_out_dbm_ || power <= *brown_out_dbm_ * 100) {
        return;
    }
    sag_.start({}, [this] {
        ++brown_outs_;
        if (brown_out_vanishes_ && !on_usb_) {
            board_.port.vanish(usb_absence);
        }
        reboot();
    });
}

void Module::reboot() {
    ++board_.counters.reboots;
    halt();
    use_baud(saved_.baud);
    in_loader_ = !flash_.holds_application();
    if (on_usb_) {
        board_.port.vanish(usb_absence);
    }
    // One that streams from power-up and browns out at once must not spin.
    const Duration least = brown_out_dbm_ ? sag_time : 0ms;
    boot_.start(std::max(least, quirks_.boot_time.value_or(board_.work_time(usual_boot_time))), [this] { power_up(); });
}

void Module::halt() {
    work_.stop();
    sag_.stop();
    access_.stop();
    search_.abort();
    search_.buffer = {};
    waiting_.clear();
    deframer_.abandon();
    last_poll_.reset();
    radio_.pins.reset();
    adopt(saved_);
    settings_.baud = board_.line.baud;
}

void Module::power_up() {
    if (in_loader_) {
        return;
    }
    if (quirks_.announces_start) {
        send(Opcode::StartApplication, {.data = version()});
    }
    if (!saved_.autostart.empty()) {
        send(Opcode::Profile, {.data = {std::to_underlying(ProfileVerb::Restore), 1}});
        send(Opcode::Stream, answer(Opcode::Stream, Cursor(saved_.autostart)).value());
    }
}

void Module::adopt(Settings settings) {
    settings_ = std::move(settings);
    settings_.parameters[Parameter::Link] = {on_usb_ ? usb_link : std::uint8_t{0}};
    settings_.parameters[Parameter::ReplyCrc] = {1};
}

void Module::use_baud(std::uint32_t baud) {
    board_.line.baud = settings_.baud = baud;
}

}  // namespace rfidsim::mercury
