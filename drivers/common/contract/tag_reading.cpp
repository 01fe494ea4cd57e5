#include "drivers/common/contract/tag_reading.h"

namespace rfidd {

bool may_be_overrun(const Error& error) {
    return error.code() == Errc::MemoryOverrun || error.code() == Errc::TagFailed;
}

Task<Tid> read_tid(std::function<Task<Bytes>(std::uint32_t words)> read) {
    for (const std::uint32_t words : tid_lengths) {
        try {
            co_return Tid(co_await read(words));
        } catch (const Error& error) {
            const bool hidden = error.code() == Errc::MemoryLocked || error.code() == Errc::WrongPassword;
            if (!hidden && !may_be_overrun(error)) {
                throw;
            }
        }
    }
    co_return Tid();
}

}  // namespace rfidd
