#include "tools/rfidsim/mercury/flash.h"

namespace rfidsim::mercury {
namespace {

constexpr std::uint32_t erase_password = 0x08959121;
constexpr std::uint32_t write_password = 0x02254410;
constexpr std::uint8_t application_sector = 2;
constexpr std::size_t longest_piece = 240;

struct Piece {
    std::size_t offset = 0;
    std::uint8_t sector = 0;
    ByteView bytes;
};

Piece take_piece(Cursor request, std::uint32_t password) {
    require(request.be32() == password, Status::WritePassword);
    const Piece piece{request.be32(), request.u8(), request.rest()};
    require(piece.bytes.size() <= longest_piece && piece.bytes.size() % 2 == 0, Status::WrongLength);
    return piece;
}

}  // namespace

void Flash::erase(Cursor request) {
    require(request.be32() == erase_password, Status::ErasePassword);
    require(request.u8() == application_sector, Status::WrongSector);
    require_end(request);
    updated_ = true;
    has_gap_ = false;
    image_.clear();
}

void Flash::write(Cursor request) {
    const Piece piece = take_piece(request, write_password);
    require(piece.sector == application_sector, Status::WrongSector);
    require(updated_ && piece.offset >= image_.size(), Status::NotErased);
    const bool fits = piece.offset + piece.bytes.size() <= sector_size;
    has_gap_ = has_gap_ || !fits || piece.offset > image_.size();
    require(fits, Status::CrossesSector);
    image_.resize(piece.offset, 0xFF);
    append(image_, piece.bytes);
}

void Flash::write_radio(Cursor request) {
    const Piece piece = take_piece(request, 0);
    if (!piece.bytes.empty()) {
        require(piece.sector != application_sector, Status::WrongSector);
        require(piece.offset == 0 || piece.offset == radio_size_);
        radio_size_ = piece.offset + piece.bytes.size();
    }
    holds_radio_image = radio_size_ != 0 && piece.bytes.size() < longest_piece;
}

void Flash::describe(ReaderStatus& status) const {
    append(status.config, Bytes{updated_, holds_radio_image});
    append_be(status.config, image_.size(), 4);
    status.extra.emplace_back("image-size", std::to_string(image_.size()));
    status.extra.emplace_back("radio-image-size", std::to_string(radio_size_));
}

}  // namespace rfidsim::mercury
