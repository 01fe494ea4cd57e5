#include "daemon/bus/image.h"
#include "daemon/bus/reader_part.h"

namespace rfidd {
namespace {

class FirmwareInterface final : public ReaderPart {
public:
    FirmwareInterface(dbus::Bus& bus, std::shared_ptr<Reader> owner) : ReaderPart(bus, "Firmware", std::move(owner)) {
        property("Phase", [this] { return phase_; });
        property("Percent", [this] { return percent_; });
        property("LastResult", [this] { return last_result_; });
        method("Update", &FirmwareInterface::update, {"image", "options"});
        finished_ = signal<bool, std::string>("Finished", {"ok", "message"});
    }

private:
    /// Each copy may hold 32 MiB.
    static constexpr int most_copies = 2;

    Task<> update(const Caller& caller, Descriptor& source, const Values& options) {
        const std::array params{Param::flag("force", "Update a reader whose update is unproven")};
        const bool is_forced = value_or(check_all(params, options, "option"), "force", false).flag();
        if (const std::string& doubt = reader().identity().firmware_needs_force; !doubt.empty() && !is_forced) {
            throw Error(Errc::InvalidArgument, "this reader's firmware is updated only with the option 'force': {}",
                        doubt);
        }
        auto turn = std::make_unique<Turn>(reader().turns(), caller);
        co_await turn->prepare(authorize(caller, Permission::Manage));
        reader().check_state(Reader::Needs::Contact);
        if (copies_ == most_copies) {
            throw Error(Errc::Busy, "other images are being copied for this reader");
        }
        Bytes image;
        ++copies_;
        const auto error = co_await attempt(copy_and_wait(*turn, std::move(source), image));
        --copies_;
        if (error) {
            throw Error(*error);
        }
        reader().driver().check_image(image);
        turn->commit();
        reader().link().set_deadline(never);
        reader().log().info("updating the firmware, with an image of {} bytes", image.size());
        show("preparing", 0);
        reader().set_updating(true);
        spawn(bus().executor(), flash(shared_from_this(), std::move(turn), std::move(image)));
    }

    Task<> copy_and_wait(Turn& turn, Descriptor source, Bytes& image) {
        image = co_await copy_image(std::move(source), turn.caller().deadline - 4s);
        co_await reader().take_turn(turn, {{Reach::Everything}, Reader::Needs::Contact, 0s});
    }

    /// Outlives the call, so it holds on to this interface and to the turn.
    Task<> flash([[maybe_unused]] std::shared_ptr<Interface> self, std::unique_ptr<Turn> turn, Bytes image) {
        const std::unique_ptr<Turn> held = std::move(turn);
        const Driver::Progress progress = [this](std::string_view phase, std::size_t done, std::size_t total) {
            const std::size_t percent =
                phase == "writing" && total > 0 ? std::min(done, total) * 100 / total : percent_;
            show(phase, static_cast<std::uint8_t>(percent));
        };
        auto error =
            co_await attempt(reader().restart(reader().tell(&Driver::update_firmware, ByteView(image), progress)));
        if (!error && reader().identity().in_bootloader) {
            error = Error(Errc::ReaderFault, "the reader stays in its boot loader; it has no valid application");
        }
        const std::string message =
            error ? error->what() : "the reader runs firmware " + reader().identity().firmware_version;
        reader().log().info("the firmware update has {}: {}", error ? "failed" : "succeeded", message);
        last_result_ = error ? "failed: " + message : "ok";
        show("idle", error ? percent_ : 100);
        reader().set_updating(false);
        finished_(!error, message);
    }

    void show(std::string_view phase, std::uint8_t percent) {
        phase_ = phase;
        percent_ = percent;
        signal_changes();
    }

    std::string phase_ = "idle";
    std::uint8_t percent_ = 0;
    std::string last_result_;
    std::function<void(const bool&, const std::string&)> finished_;
    int copies_ = 0;
};

}  // namespace

std::shared_ptr<ReaderPart> make_firmware_interface(dbus::Bus& bus, std::shared_ptr<Reader> reader) {
    return std::make_shared<FirmwareInterface>(bus, std::move(reader));
}

}  // namespace rfidd
