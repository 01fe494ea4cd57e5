#pragma once

#include <map>

#include "tools/rfidsim/nur/frame.h"
#include "tools/rfidsim/nur/model.h"

namespace rfidsim::nur {

/// The zlib CRC.
std::uint32_t image_crc(ByteView bytes);

/// The program memory and the boot loader's commands on it. The manual has none of this; it follows what Nordic ID's
/// library nur_nurapi_micro sends.
class Flash {
public:
    static constexpr std::size_t page_size = 256;
    static constexpr std::size_t first_application_page = 256;

    Flash(Board& board, Model& model) : board_(board), model_(model) {}

    void write_page(Cursor in);
    Bytes read_page(Cursor in) const;
    /// Checks the image that runs in that mode. The reader takes the version in its FWINFO, if it has one.
    void validate(Mode image, Cursor in);

    KeyValues describe() const;

    /// False from the first application page written until the image is validated.
    bool application_valid = true;
    /// That many of the next page writes fail.
    unsigned page_failures = 0;

private:
    struct Image {
        std::string_view type = "none";
        std::size_t size = 0;
        std::uint32_t crc = 0;
    };

    Bytes page(std::size_t number) const;

    Board& board_;
    Model& model_;
    std::map<std::size_t, Bytes> pages_;
    std::size_t pages_written_ = 0;
    Image validated_;
};

}  // namespace rfidsim::nur
