#include "tools/rfidsim/faults.h"

#include <array>
#include <utility>

namespace rfidsim {
namespace {

constexpr std::uint8_t inserted_byte = 0x55;
constexpr std::uint8_t flipped_bit = 0x01;

Bytes harm_bytes(ByteFault& fault, ByteView bytes) {
    Bytes harmed;
    for (const std::uint8_t byte : bytes) {
        if (fault.after > 0 || fault.count == 0) {
            fault.after -= fault.after > 0 ? 1 : 0;
            harmed.push_back(byte);
            continue;
        }
        switch (fault.kind) {
        case ByteFault::Kind::Drop:
            break;
        case ByteFault::Kind::Flip:
            harmed.push_back(byte ^ flipped_bit);
            break;
        case ByteFault::Kind::Double:
            harmed.insert(harmed.end(), 2, byte);
            break;
        case ByteFault::Kind::Insert:
            harmed.insert(harmed.end(), std::exchange(fault.count, 1), inserted_byte);
            harmed.push_back(byte);
            break;
        }
        --fault.count;
    }
    return harmed;
}

Bytes harm_with_all(std::vector<ByteFault>& faults, Bytes bytes) {
    for (ByteFault& fault : faults) {
        bytes = harm_bytes(fault, bytes);
    }
    std::erase_if(faults, [](const ByteFault& fault) { return fault.count == 0; });
    return bytes;
}

void harm_frame(const FrameFault& fault, Fate& fate) {
    switch (fault.kind) {
    case FrameFault::Kind::Cut:
        fate.bytes.resize(std::min(fate.bytes.size(), fault.kept.value_or(fate.bytes.size() / 2)));
        break;
    case FrameFault::Kind::Late:
        fate.delay += fault.delay;
        break;
    case FrameFault::Kind::Lose:
        fate.bytes.clear();
        break;
    case FrameFault::Kind::Repeat:
        append(fate.bytes, Bytes(fate.bytes));
        break;
    case FrameFault::Kind::RebootInstead:
        fate.bytes.clear();
        fate.reboot = true;
        break;
    case FrameFault::Kind::RebootAfter:
        fate.reboot = true;
        break;
    }
}

}  // namespace

Bytes Faults::incoming(ByteView bytes) {
    return silence ? Bytes() : harm_with_all(bytes_in, {bytes.begin(), bytes.end()});
}

Fate Faults::outgoing(Bytes frame, Answer answer) {
    if (silence) {
        return {};
    }
    Fate fate{std::move(frame)};
    for (auto fault = frames.begin(); fault != frames.end();) {
        if (fault->on.value_or(answer) == answer && fault->skip-- == 0) {
            harm_frame(*fault, fate);
            fault = frames.erase(fault);
        } else {
            ++fault;
        }
    }
    fate.bytes = harm_with_all(bytes_out, std::move(fate.bytes));
    return fate;
}

std::string Faults::armed() const {
    static constexpr std::array byte_names{"drop", "flip", "double", "insert"};
    static constexpr std::array frame_names{"cut", "late", "lose", "repeat", "reboot", "reboot"};
    std::string names;
    for (const ByteFault& fault : bytes_in) {
        names += std::string(",") + byte_names.at(std::to_underlying(fault.kind)) + "-in";
    }
    for (const ByteFault& fault : bytes_out) {
        names += std::string(",") + byte_names.at(std::to_underlying(fault.kind)) + "-out";
    }
    for (const FrameFault& fault : frames) {
        names += std::string(",") + frame_names.at(std::to_underlying(fault.kind));
    }
    return names.empty() ? "none" : names.substr(1);
}

}  // namespace rfidsim
