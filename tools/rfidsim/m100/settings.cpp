#include "tools/rfidsim/m100/settings.h"

#include <utility>

namespace rfidsim::m100 {
namespace {

constexpr std::array<Model, 4> models{{
    {"M100 26dBm V1.0", 1500, 2600, 100, {2, 6, 0x00, 0xB0}},
    {"M100 20dBm V1.0", 1250, 2000, 150, {3, 6, 0x01, 0xB0}},
    {"QM100 30dBm V1.0", 1900, 3000, 100, {4, 6, 0x01, 0x20}},
    {"QM100 V1.0", 1950, 3000, 150, {4, 6, 0x02, 0x80}},
}};

/// By region; 0 where there is no such region.
constexpr std::array<std::uint8_t, 7> channel_counts{0, 20, 52, 15, 20, 0, 32};

constexpr std::array usual_bauds{9600U, 19200U, 115200U};
constexpr std::array loader_bauds{28800U, 38400U, 57600U};
constexpr std::size_t longest_mask = 32;

void check_select(Cursor& in) {
    require(in.u8() >> 5 <= std::to_underlying(gen2::SelectTarget::Sl));
    in.take(5);
    require((in.u8() & 0x7F) == 0);
    // A real module accepts fewer bytes than the bit count calls for.
    require(in.rest().size() <= longest_mask);
}

}  // namespace

const Model& model_of(Hardware hardware) {
    return models.at(std::to_underlying(hardware));
}

Settings::Settings(Board& board, const Quirks& quirks) : board_(board), quirks_(quirks) {
    restart();
}

Settings::Values Settings::factory() const {
    const Model& model = model_of(quirks_.hardware);
    Values values{
        {Code::SetRegion, {1}},  {Code::SetChannel, {0}},     {Code::SetHopping, {0xFF}},
        {Code::SetHopList, {0}}, {Code::SetEnvironment, {0}}, {Code::SetSleepTime, {0}},
    };
    append_be(values[Code::SetPower], model.most_power, 2);
    append(values[Code::SetDemodulator], model.demodulator);
    return values;
}

void Settings::set(Code setter, ByteView parameters) {
    apply(setter, parameters);
    const bool known_to_last = setter == Code::SetDemodulator || setter == Code::SetSleepTime;
    if (known_to_last || (!quirks_.needs_store && (flash_.contains(setter) || setter == Code::SetBaud))) {
        keep(setter);
        ++board_.counters.flash_writes;
    }
}

void Settings::preset(Code setter, ByteView parameters) {
    apply(setter, parameters);
    keep(setter);
}

void Settings::apply(Code setter, ByteView parameters) {
    const Bytes value = checked(setter, parameters);
    if (setter == Code::SetBaud) {
        baud_ = board_.line.baud = Cursor(value).be16() * 100U;
        return;
    }
    live_[setter] = value;
    if (setter == Code::SetSelect && quirks_.select_sets_mode) {
        live_[Code::SetSelectMode] = {std::to_underlying(SelectMode::Access)};
    }
    if (setter == Code::SetRegion && !quirks_.region_keeps_channels) {
        live_[Code::SetChannel] = live_[Code::SetHopList] = {0};
    }
}

void Settings::keep(Code setter) {
    if (setter == Code::SetBaud) {
        flash_baud_ = baud_;
    }
    for (auto& [code, value] : flash_) {
        if (code == setter || (setter == Code::SetRegion && (code == Code::SetChannel || code == Code::SetHopList))) {
            value = live_.at(code);
        }
    }
}

Bytes Settings::checked(Code setter, ByteView parameters) const {
    Bytes value(parameters.begin(), parameters.end());
    Cursor in(parameters);
    switch (setter) {
    case Code::SetRegion:
        require(channel_counts.at(take_up_to(in, channel_counts.size() - 1)) != 0);
        break;
    case Code::SetChannel:
        require(in.u8() < channel_count());
        break;
    case Code::SetHopList:
        for (unsigned left = take_up_to(in, channel_count()); left != 0; --left) {
            require(in.u8() < channel_count());
        }
        break;
    case Code::SetHopping:
    case Code::SetCarrier:
        require(in.u8() % 0xFF == 0);
        break;
    case Code::SetPower:
        value.clear();
        append_be(value, granted_power(in.be16()), 2);
        break;
    case Code::SetQuery:
        in.be16();
        break;
    case Code::SetDemodulator:
        take_up_to(in, 6);
        take_up_to(in, 7);
        in.be16();
        break;
    case Code::SetEnvironment:
        take_up_to(in, 1);
        break;
    case Code::SetSleepTime:
        take_up_to(in, 30);
        break;
    case Code::SetSelect:
        check_select(in);
        break;
    case Code::SetSelectMode:
        take_up_to(in, std::to_underlying(SelectMode::Access));
        break;
    case Code::SetBaud: {
        const unsigned baud = in.be16() * 100U;
        require(std::ranges::count(usual_bauds, baud) != 0 ||
                (!quirks_.only_usual_bauds && std::ranges::count(loader_bauds, baud) != 0));
        break;
    }
    default:
        throw BadParameter();
    }
    require(in.empty());
    return value;
}

unsigned Settings::granted_power(unsigned wanted) const {
    const Model& model = model_of(quirks_.hardware);
    const unsigned least = std::max(model.least_power, quirks_.power_from_18 ? 1800U : 0U);
    const unsigned granted = std::clamp(wanted, least, model.most_power);
    if (granted != wanted && quirks_.on_bad_power != OnBadPower::Clamp) {
        require(quirks_.on_bad_power == OnBadPower::Ignore);
        return power();
    }
    return quirks_.rounds_power ? granted - (granted - model.least_power) % model.power_step : granted;
}

void Settings::fit_hardware() {
    const Values values = factory();
    for (const Code setter : {Code::SetPower, Code::SetDemodulator}) {
        preset(setter, values.at(setter));
    }
}

void Settings::adopt_baud() {
    if (board_.line.baud != baud_) {
        flash_baud_ = baud_ = board_.line.baud;
    }
}

void Settings::store() {
    for (auto& [code, value] : flash_) {
        value = live_.at(code);
    }
    flash_baud_ = baud_;
    ++board_.counters.flash_writes;
}

void Settings::erase() {
    flash_ = factory();
    flash_baud_ = Line().baud;
    ++board_.counters.flash_writes;
}

void Settings::load() {
    for (const auto& [code, value] : flash_) {
        live_[code] = value;
    }
}

void Settings::forget() {
    live_[Code::SetSelect] = Bytes(7);
    live_[Code::SetSelectMode] = {std::to_underlying(quirks_.mode_at_start)};
    live_[Code::SetQuery] = {0x10, 0x20};
    live_[Code::SetCarrier] = {0};
}

void Settings::restart() {
    load();
    forget();
    baud_ = board_.line.baud = flash_baud_;
}

std::uint8_t Settings::channel_count() const {
    return channel_counts.at((*this)[Code::SetRegion][0]);
}

Bytes Settings::image() const {
    Bytes image;
    for (const Values* values : {&live_, &flash_}) {
        for (const auto& [code, value] : *values) {
            append(image, value);
        }
    }
    append_be(image, flash_baud_, 4);
    return image;
}

}  // namespace rfidsim::m100
