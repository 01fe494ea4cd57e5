// AES-128, as the crypto suite of ISO/IEC 29167-10 uses it.
#pragma once

#include <array>
#include <cstdint>

#include "tools/rfidsim/base/bytes.h"

namespace rfidsim::iur {

constexpr std::size_t aes_block_size = 16;
using AesKey = std::array<std::uint8_t, aes_block_size>;

/// CBC with a zero vector and no padding, so a single block is plain ECB. The size must be a multiple of a block.
Bytes aes_encrypt(const AesKey& key, ByteView plain);
Bytes aes_cmac(const AesKey& key, ByteView message);

}  // namespace rfidsim::iur
