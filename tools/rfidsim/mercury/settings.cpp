#include "tools/rfidsim/mercury/settings.h"

#include <fmt/format.h>

namespace rfidsim::mercury {
namespace {

constexpr std::uint16_t gen2_keys = 0x100;
constexpr std::uint8_t key_value_form = 0x01;
constexpr std::uint8_t deepest_power_mode = 4;
constexpr std::uint8_t listen_before_talk = 0x40;
constexpr std::size_t most_hops = 62;
constexpr std::size_t most_dwells = 64;
constexpr std::size_t settling_column = 2;
constexpr int m7e_power_step = 50;

struct ParameterRow {
    std::uint16_t key = 0;
    std::string_view usual;
    std::optional<std::uint32_t> highest{};  ///< empty if it cannot be set
};

constexpr auto parameter_rows = std::to_array<ParameterRow>({
    {0x00, "00", 1},
    {0x01, "00", 1},
    {0x03, "00", 0x0F},
    {0x04, "00", 1},
    {0x05, "01", 1},
    {0x06, "00", 1},
    {0x08, "01", 1},
    {0x09, "01", 1},
    {0x0B, "00", 1},
    {0x0C, "01", 1},
    {0x0D, "00000000", 0xFFFFFFFF},
    {0x0E, "00"},
    {0x12, "0000"},
    {0x13, "0011"},
    {0x1B, "01", 1},
    {0x1E, "00", 0x0F},
    {0x100, "00", 3},
    {0x101, "0100", 0x0101},
    {0x102, "02", 3},
    {0x110, "00", 4},
    {0x111, "00", 2},
    {0x112, "00", 0x010F},
    {0x115, "00000000", 0xFFFFFFFF},
    {0x116, "0000", 0x010F},
    {0x117, "00", 1},
    {0x118, "00F4", 344},
    {0x13F, "004E20", 0x01FFFF},
});

/// A Hecto has the first four.
constexpr std::array<std::uint32_t, 8> rf_modes{244, 241, 222, 223, 285, 302, 323, 344};

std::uint32_t number_in(ByteView bytes) {
    std::uint32_t number = 0;
    for (const std::uint8_t byte : bytes) {
        number = number << 8 | byte;
    }
    return number;
}

int take_signed(Cursor& request) {
    return static_cast<std::int16_t>(request.be16());
}

}  // namespace

std::string name_of(Parameter parameter) {
    const unsigned key = std::to_underlying(parameter);
    return fmt::format("{}:{:02X}", key < gen2_keys ? "key" : "gen2", key % gen2_keys);
}

std::string name_of(AntennaForm form) {
    return fmt::format("ports:{:02X}", std::to_underlying(form) & 0x7F);
}

Settings::Settings(const Model& model, const Quirks& quirks)
    : protocol(model.is_m7e() && quirks.m7e_starts_with_gen2 ? gen2_protocol : 0) {
    for (const ParameterRow& row : parameter_rows) {
        parameters[static_cast<Parameter>(row.key)] = from_hex(row.usual);
    }
    for (const Parameter key : {Parameter::Encoding, Parameter::LinkFrequency, Parameter::Tari}) {
        parameters.erase(model.is_m7e() ? key : Parameter::RfMode);
    }
}

void Settings::load_region(std::uint8_t code) {
    const Band band = band_of(code);
    region = code;
    hop_ms = band.hop_ms;
    hops_khz.clear();
    for (std::uint32_t channel = 0; channel < band.channels; ++channel) {
        hops_khz.push_back(band.first_khz + channel * band.step_khz);
    }
    region_options = {{listen_before_talk, {0}}, {0x41, {0xB8}}, {0x42, {0}}, {0x43, {0, 0}}};
}

std::uint32_t Settings::number(Parameter parameter) const {
    const auto found = parameters.find(parameter);
    return found == parameters.end() ? 0 : number_in(found->second);
}

std::vector<gen2::Flag> Settings::targets() const {
    const Bytes& value = parameters.at(Parameter::Target);
    std::vector<gen2::Flag> flags{static_cast<gen2::Flag>(value[1])};
    if (value[0] == 0) {
        flags.push_back(static_cast<gen2::Flag>(1 - value[1]));
    }
    return flags;
}

std::optional<unsigned> Settings::q(Parameter parameter) const {
    const Bytes& value = parameters.at(parameter);
    return value[0] != 0 ? std::optional<unsigned>(value[1]) : std::nullopt;
}

int Settings::power_at(unsigned port, bool writing) const {
    const int own = port_columns.at(port - 1).at(writing ? 1 : 0);
    return own != 0 ? own : powers.at(writing ? 1 : 0);
}

void Settings::describe(Bytes& out) const {
    std::vector<std::int64_t> numbers{baud, protocol, power_mode, region, hop_ms, powers[0], powers[1], access_port};
    numbers.insert(numbers.end(), hops_khz.begin(), hops_khz.end());
    for (const auto& columns : port_columns) {
        numbers.insert(numbers.end(), columns.begin(), columns.end());
    }
    for (const Dwell& dwell : port_list) {
        numbers.insert(numbers.end(), {dwell.port, dwell.time.value_or(0ms) / 1ms});
    }
    for (const std::int64_t value : numbers) {
        append_be(out, static_cast<std::uint64_t>(value), 4);
    }
    for (const auto& [key, value] : region_options) {
        append(out, value);
    }
    for (const auto& [key, value] : parameters) {
        append(out, value);
    }
    append(out, autostart);
}

std::optional<Bytes> Configurator::execute(Opcode opcode, Cursor request) {
    Settings changed = settings;
    std::optional<Bytes> data = Configurator{changed, model, quirks, board}.dispatch(opcode, request);
    if (data) {
        require_end(request);
        settings = std::move(changed);
    }
    return data;
}

std::optional<Bytes> Configurator::dispatch(Opcode opcode, Cursor& request) {
    using enum Opcode;
    switch (opcode) {
    case GetAntennas:
        return get_antennas(request);
    case GetReadPower:
    case GetWritePower:
        return get_power(opcode == GetWritePower, request);
    case GetProtocol:
        return Bytes{0, settings.protocol};
    case GetHops:
        return get_hops(request);
    case GetRegion:
        return get_region(request);
    case GetPowerMode:
        return Bytes{settings.power_mode};
    case GetOption:
    case GetGen2:
        return get_parameter(opcode, request);
    case ListProtocols:
        return Bytes{0, gen2_protocol};
    case ListRegions:
        return from_hex(model.regions);
    case SetAntennas:
        set_antennas(request);
        break;
    case SetReadPower:
    case SetWritePower:
        settings.powers.at(opcode == SetWritePower ? 1 : 0) = checked_power(take_signed(request));
        break;
    case SetProtocol:
        require(request.be16() == gen2_protocol, Status::UnknownProtocol);
        settings.protocol = gen2_protocol;
        break;
    case SetHops:
        set_hops(request);
        break;
    case SetRegion:
        set_region(request);
        break;
    case SetPowerMode:
        settings.power_mode = request.u8();
        require(settings.power_mode <= deepest_power_mode);
        break;
    case SetOption:
    case SetGen2: {
        const Parameter parameter = take_parameter(opcode == SetGen2, request);
        set_parameter(parameter, request.rest());
        break;
    }
    default:
        return std::nullopt;
    }
    return Bytes{};
}

Parameter Configurator::take_parameter(bool of_gen2, Cursor& request) const {
    const std::uint8_t form = request.u8();
    const std::uint8_t key = request.u8();
    if (of_gen2 && form != gen2_protocol) {
        throw Refusal(Status::UnknownProtocol, {form, key});
    }
    const auto parameter = static_cast<Parameter>(of_gen2 ? gen2_keys + key : key);
    if ((!of_gen2 && form != key_value_form) || !settings.parameters.contains(parameter) ||
        board.refuses(name_of(parameter))) {
        throw Refusal(Status::BadValue, {form});
    }
    return parameter;
}

Bytes Configurator::get_parameter(Opcode opcode, Cursor& request) const {
    Bytes data = Cursor(request).copy(2);
    append(data, settings.parameters.at(take_parameter(opcode == Opcode::GetGen2, request)));
    return data;
}

void Configurator::set_parameter(Parameter parameter, ByteView value) {
    const auto* const row = std::ranges::find(parameter_rows, std::to_underlying(parameter), &ParameterRow::key);
    const bool is_q = parameter == Parameter::Q || parameter == Parameter::FirstQ;
    const std::size_t size = is_q ? (Cursor(value).u8() == 0 ? 1 : 2) : row->usual.size() / 2;
    require(value.size() == size, Status::WrongLength);
    require(row->highest && number_in(value) <= *row->highest && suits_the_radio(parameter, number_in(value)));

    Bytes& stored = settings.parameters.at(parameter);
    stored.assign(value.begin(), value.end());
    stored.resize(parameter == Parameter::FirstQ ? 2 : size);
}

bool Configurator::suits_the_radio(Parameter parameter, std::uint32_t value) const {
    const bool nano = model.series == Series::Nano;
    switch (parameter) {
    case Parameter::ReplyCrc:
        return value == 1 || settings.is_on(Parameter::Link);
    case Parameter::Target:
        return (value & 0xFF) <= 1;
    case Parameter::Encoding:
        return !nano || value != 0;
    case Parameter::LinkFrequency:
        return nano ? value == 0 : value % 2 == 0;
    case Parameter::Tari:
        return !nano || value == 0;
    case Parameter::RfMode:
        return std::ranges::count(std::span(rf_modes).first(model.ports == 1 ? 4 : rf_modes.size()), value) != 0;
    default:
        return true;
    }
}

Bytes Configurator::get_region(Cursor& request) const {
    if (request.empty()) {
        return {settings.region};
    }
    require(request.u8() == key_value_form);
    const std::uint8_t key = request.u8();
    require(settings.region != 0 && settings.region_options.contains(key));
    Bytes data{key_value_form, settings.region, key};
    append(data, settings.region_options.at(key));
    return data;
}

void Configurator::set_region(Cursor& request) {
    const bool with_keys = request.left() > 2;
    require(!with_keys || request.u8() == key_value_form);
    const std::uint8_t code = request.u8();
    require(model.has_region(code), Status::BadRegion);
    settings.load_region(code);
    while (!request.empty()) {
        const auto found = settings.region_options.find(with_keys ? request.u8() : listen_before_talk);
        require(found != settings.region_options.end());
        found->second = request.copy(found->second.size());
    }
}

Bytes Configurator::get_hops(Cursor& request) const {
    Bytes data;
    if (request.empty()) {
        for (const std::uint32_t khz : settings.hops_khz) {
            append_be(data, khz, 4);
        }
    } else {
        data.push_back(request.u8());
        require(data[0] == key_value_form);
        append_be(data, settings.hop_ms, 4);
    }
    return data;
}

void Configurator::set_hops(Cursor& request) {
    require(settings.region != 0, Status::BadRegion);
    const Band band = band_of(settings.region);
    if (request.left() == 5) {
        require(request.u8() == key_value_form);
        settings.hop_ms = request.be32();
        require(settings.hop_ms != 0 && settings.hop_ms <= band.hop_ms);
        return;
    }
    require(!request.empty() && request.left() <= 4 * most_hops, Status::WrongLength);
    settings.hops_khz.clear();
    while (!request.empty()) {
        const std::uint32_t khz = settings.hops_khz.emplace_back(request.be32());
        require(khz >= band.first_khz && khz <= band.first_khz + (band.channels - 1) * band.step_khz,
                Status::BadFrequency);
    }
}

Bytes Configurator::get_power(bool writing, Cursor& request) const {
    Bytes data{request.u8()};
    require(data[0] <= 1);
    append_be(data, settings.powers.at(writing ? 1 : 0), 2);
    if (data[0] == 1) {
        append_be(data, model.most_power, 2);
        append_be(data, model.least_power, 2);
    }
    return data;
}

int Configurator::checked_power(int power) const {
    require(power <= model.most_power, Status::PowerTooHigh);
    require(power >= model.least_power, Status::PowerTooLow);
    return model.is_m7e() ? power - power % m7e_power_step : power;
}

Bytes Configurator::get_antennas(Cursor& request) const {
    Bytes data{request.u8()};
    const auto form = static_cast<AntennaForm>(data[0]);
    if (form == AntennaForm::TimedList) {
        for (const Dwell& dwell : settings.port_list) {
            append_be(data, dwell.port, 1);
            append_be(data, dwell.time.value_or(0ms) / 1ms, 2);
        }
        return data;
    }
    require(form == AntennaForm::Powers);
    std::size_t first = 0;
    std::size_t count = 3;
    if (power_rows() == PowerRows::Older) {
        request.rest();
    } else if (power_rows() == PowerRows::Newer && (model.is_m7e() || !request.empty())) {
        first = data.emplace_back(request.u8()) - 1U;
        count = 1;
        require(first <= settling_column);
    }
    for (unsigned port = 1; port <= model.ports; ++port) {
        append_be(data, port, 1);
        for (const int value : std::span(settings.port_columns.at(port - 1)).subspan(first, count)) {
            append_be(data, value, 2);
        }
    }
    return data;
}

unsigned Configurator::take_port(Cursor& request, bool twice) const {
    const unsigned port = request.u8();
    require(port >= 1 && port <= model.ports && (!twice || request.u8() == port));
    return port;
}

void Configurator::set_antennas(Cursor& request) {
    using enum AntennaForm;
    const bool takes_pairs = !model.is_m7e() || quirks.m7e_takes_pairs;
    const auto form = static_cast<AntennaForm>(Cursor(request).u8());
    if (request.left() <= 2 && form != PlainList) {
        const bool twice = request.left() == 2;
        require(twice ? takes_pairs : model.is_m7e(), Status::WrongLength);
        settings.access_port = take_port(request, twice);
        return;
    }
    request.u8();
    require(!board.refuses(name_of(form)));
    if (form == Powers) {
        set_port_columns(request);
        return;
    }
    require(form == List || form == TimedList ? takes_pairs
                                              : model.is_m7e() && (form == PlainList || form == PlainTimedList));
    const bool timed = form == TimedList || form == PlainTimedList;
    settings.port_list.clear();
    while (!request.empty()) {
        const bool pause = timed && Cursor(request).u8() == 0;
        Dwell& dwell = settings.port_list.emplace_back(pause ? request.u8() : take_port(request, form == List));
        if (timed) {
            dwell.time = request.be16() * 1ms;
        }
    }
    require(settings.port_list.size() <= most_dwells, Status::WrongLength);
}

void Configurator::set_port_columns(Cursor& request) {
    const bool newer = power_rows() == PowerRows::Newer;
    const std::size_t first = newer ? request.u8() - 1U : 0;
    require(first <= settling_column);
    while (!request.empty()) {
        auto& columns = settings.port_columns.at(take_port(request, false) - 1);
        for (std::size_t column = first; column <= (newer ? first : settling_column); ++column) {
            const int value = take_signed(request);
            columns.at(column) = column == settling_column || value == 0 ? value : checked_power(value);
        }
    }
}

}  // namespace rfidsim::mercury
