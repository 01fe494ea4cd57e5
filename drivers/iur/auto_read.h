#pragma once

#include <memory>
#include <optional>
#include <string>

#include "drivers/iur/monitor.h"
#include "drivers/iur/notifications.h"
#include "drivers/iur/wire/scan_text.h"

namespace rfidd::iur {

/// The modes in which the reader reads by itself: buffered read and notification (manual 9), and scan mode (10).
class AutoRead {
public:
    AutoRead(Device& device, Pins& pins, Delivery& delivery, Monitor& monitor, Diagnostics& diagnostics)
        : device_(device), pins_(pins), delivery_(delivery), monitor_(monitor), diagnostics_(diagnostics) {}

    /// Reports reads until the inventory stops. False if the host has to poll instead.
    Task<bool> read_by_itself();

    /// The port for notifications, or 0 for none.
    void listen_on(std::uint16_t port);
    /// The value of iur.scan-text.
    void set_scan_text(std::string trust) { scan_text_ = std::move(trust); }
    /// Takes what arrives outside frames, which counts from `read_by_itself` until `ignore_text`.
    void receive_text(ByteView text);
    void ignore_text() { scan_decoder_.reset(); }

private:
    Task<bool> can_hear_reader();
    std::uint16_t records_a_fetch() const;
    Task<bool> fetch_buffer();
    Task<> take_notification();
    Task<> ask_why_nothing_comes();

    Device& device_;
    Pins& pins_;
    Delivery& delivery_;
    Monitor& monitor_;
    Diagnostics& diagnostics_;
    std::string scan_text_;
    bool left_in_buffer_ = false;
    Duration time_in_pass_{};  ///< Adds up over the pauses of an inventory.
    Duration time_unheard_{};  ///< The same, since the last notification or the last search for a reason.
    bool had_unsent_records_ = false;
    std::unique_ptr<NotificationPort> notifications_;
    std::optional<ScanDecoder> scan_decoder_;
};

}  // namespace rfidd::iur
