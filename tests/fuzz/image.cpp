#include "drivers/nur/wire/image.h"

#include "base/error.h"

// Only NUR's images have a format to check. The input is both the image and what the reader says that it runs.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace rfidd;
    using namespace rfidd::nur;
    const ByteView image(data, size);
    const FirmwareInfo running =
        find_firmware_info(image.subspan(size / 2)).value_or(FirmwareInfo{{"NUR-05WL2"}, false, "5.16-A"});
    try {
        const FirmwareInfo info = inspect_image(image, running);
        write_page(image, page_count(image) - 1, info.is_loader);
        validate_image(image, info.is_loader);
    } catch (const Error& error) {
        if (error.code() != Errc::BadImage) {
            throw;
        }
    }
    return 0;
}
