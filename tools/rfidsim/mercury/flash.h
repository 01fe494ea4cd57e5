#pragma once

#include "tools/rfidsim/mercury/protocol.h"

namespace rfidsim::mercury {

/// The application's sector, and the image of an M7e's radio chip. No real image is known, so any that was written
/// without a gap passes the check. The commands throw Refusal or Truncated.
class Flash {
public:
    void erase(Cursor request);
    void write(Cursor request);
    /// Command 0D in an M7e's application.
    void write_radio(Cursor request);

    bool holds_application() const { return !updated_ || (!image_.empty() && !has_gap_ && !rejects_images); }
    /// Whether the application of the factory has been erased.
    bool updated() const { return updated_; }
    const Bytes& image() const { return image_; }
    void describe(ReaderStatus& status) const;

    bool rejects_images = false;
    bool holds_radio_image = true;
    std::uint32_t sector_size = 1 << 20;

private:
    bool updated_ = false;
    bool has_gap_ = false;
    Bytes image_;
    std::size_t radio_size_ = 0;
};

}  // namespace rfidsim::mercury
