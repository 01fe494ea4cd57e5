#include "drivers/ex10/firmware.h"

namespace rfidd::ex10 {
namespace {

constexpr auto erase_think = 30s;  ///< The first chunk may have the reader erase room for the largest image.
constexpr auto chunk_think = 5s;
constexpr auto verdict_think = 60s;
constexpr auto install_patience = 120s;
constexpr auto stray_reply_time = 200ms;

/// The manual has chunk follow chunk, so nothing is put between them.
Task<Reply> send_chunk(Exchange& exchange, Request chunk, Duration think) {
    auto reply = co_await exchange.try_ask(std::move(chunk), think);
    if (!reply) {
        throw exchange.no_reply();
    }
    co_return *std::move(reply);
}

Task<> send_first_chunk(Exchange& exchange, ByteView image) {
    Reply reply = co_await send_chunk(exchange, request::firmware_chunk(image, 0), erase_think);
    if (reply.status == Status::Nak) {
        // It may be waiting for the rest of an interrupted update, which no command cancels.
        co_await exchange.restart(exchange.contact());
        reply = co_await send_chunk(exchange, request::firmware_chunk(image, 0), erase_think);
    }
    reply.value();
}

}  // namespace

Task<> install_firmware(Exchange& exchange, ByteView image, Driver::Progress progress) {
    progress("preparing", 0, image.size());
    const std::string old_version = co_await exchange.synchronise();

    progress("writing", 0, image.size());
    co_await send_first_chunk(exchange, image);
    for (std::size_t index = 1; index * chunk_size < image.size(); ++index) {
        progress("writing", index * chunk_size, image.size());
        (co_await send_chunk(exchange, request::firmware_chunk(image, index), chunk_think)).value();
    }
    progress("writing", image.size(), image.size());

    // After a repeated reply each chunk would have had its forerunner's. The last one's must not pass for the verdict.
    co_await exchange.link().until({}, stray_reply_time);
    progress("verifying", image.size(), image.size());
    (co_await send_chunk(exchange, request::firmware_end(), verdict_think)).value();

    // The manual does not say whether the reader now restarts by itself.
    progress("restarting", image.size(), image.size());
    co_await exchange.await_return(install_patience);
    const bool runs_old_version = co_await exchange.synchronise() == old_version;
    exchange.observations().note(guess::after_update, runs_old_version ? "no, or the version is the same" : "yes");
    if (runs_old_version) {
        co_await exchange.restart(exchange.contact());
    }
}

}  // namespace rfidd::ex10
