#include "tests/tools/rfidsim/iur/host.h"

#include "tools/rfidsim/iur/frame.h"

namespace rfidsim::iur {

Bytes request_frame(std::string_view body, std::uint8_t address) {
    const Bytes bytes = from_hex(body);
    Bytes frame{0x02};
    append_be(frame, bytes.size() + 6, 2);
    frame.push_back(address);
    append(frame, bytes);
    append_le(frame, frame_crc(frame), 2);
    return frame;
}

std::string payload_of(ByteView frame) {
    if (frame.size() < 8) {
        return to_hex(frame);
    }
    EXPECT_EQ(Cursor(frame.subspan(1)).be16(), frame.size());
    EXPECT_EQ(frame_crc(frame), 0);
    return to_hex(frame.subspan(5, frame.size() - 7));
}

std::string hex(std::string_view spaced) {
    return to_hex(from_hex(spaced));
}

std::string IurHost::ask(std::string_view body, std::uint8_t address) {
    port.frames.clear();
    reader->receive(request_frame(body, address));
    for (const Time end = clock.now() + 2s; port.frames.empty() && clock.now() < end;) {
        run(1ms);
    }
    return payload_of(take());
}

std::string IurHost::configure(unsigned block, std::size_t offset, std::string_view bytes) {
    const std::string patch = hex(bytes);
    std::string content = get("cfg:" + std::to_string(block));
    content.replace(2 * offset, patch.size(), patch);
    return ask("81" + to_hex(Bytes{static_cast<std::uint8_t>(block)}) + content);
}

}  // namespace rfidsim::iur
