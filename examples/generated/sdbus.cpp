// Scans, and then waits for a tag to arrive, through the proxy that sdbus-c++-xml2cpp makes. usage: sdbus READER
// docs/howto/write-a-client.md has the commands that build it.

#include <inventory.h>

#include <iostream>

#if __has_include(<sdbus-c++/VTableItems.h>)  // sdbus-c++ 2
using sdbus::ServiceName;
#else
using ServiceName = std::string;
#endif

using Tags = std::vector<std::map<std::string, sdbus::Variant>>;

static void print(const char* what, const Tags& tags) {
    for (const auto& tag : tags) {
        std::cout << what << ' ' << tag.at("epc").get<std::string>() << '\n';
    }
}

class Inventory final : public sdbus::ProxyInterfaces<org::rfidd1::Inventory_proxy> {
public:
    Inventory(sdbus::IConnection& bus, const std::string& reader)
        : ProxyInterfaces(bus, ServiceName("org.rfidd1"), sdbus::ObjectPath("/org/rfidd1/reader/" + reader)),
          bus_(bus) {
        registerProxy();
    }
    ~Inventory() { unregisterProxy(); }

private:
    void onTagsArrived(const uint64_t& /*sequence*/, const Tags& tags) override {
        print("arrived", tags);
        bus_.leaveEventLoop();
    }
    void onTagsDeparted(const uint64_t& /*sequence*/, const Tags& /*tags*/) override {}
    void onTagsRead(const uint64_t& /*sequence*/, const Tags& /*reads*/) override {}
    void onReadsLost(const uint64_t& /*count*/, const std::string& reason) override { std::cerr << reason << '\n'; }

    sdbus::IConnection& bus_;
};

int main(int argc, char** argv) {
    if (argc != 2) {
        std::cerr << "usage: sdbus READER\n";
        return 2;
    }
    try {
        const auto bus = sdbus::createSystemBusConnection();
        Inventory inventory(*bus, argv[1]);
        print("scanned", inventory.Scan({{"duration-ms", sdbus::Variant(300)}}));
        inventory.Start({});
        bus->enterEventLoop();
    } catch (const sdbus::Error& error) {
        std::cerr << error.getMessage() << '\n';
        return 1;
    }
}
