// Scans, and then waits for a tag to arrive, through the proxy that qdbusxml2cpp makes. usage: qt READER
// docs/howto/write-a-client.md has the commands that build it.

#include <inventory.h>

#include <QCoreApplication>
#include <QDBusMetaType>
#include <iostream>

using Tags = QList<QVariantMap>;

static void print(const char* what, const Tags& tags) {
    for (const QVariantMap& tag : tags) {
        std::cout << what << ' ' << qPrintable(tag["epc"].toString()) << '\n';
    }
}

static bool succeeds(QDBusPendingCall call) {
    call.waitForFinished();
    if (call.isError()) {
        std::cerr << qPrintable(call.error().message()) << '\n';
    }
    return !call.isError();
}

int main(int argc, char** argv) {
    QCoreApplication application(argc, argv);
    if (argc != 2) {
        std::cerr << "usage: qt READER\n";
        return 2;
    }
    qDBusRegisterMetaType<Tags>();
    org::rfidd1::Inventory inventory("org.rfidd1", QString("/org/rfidd1/reader/") + argv[1],
                                     QDBusConnection::systemBus());

    const QDBusPendingReply<Tags> scan = inventory.Scan({{"duration-ms", 300}});
    if (!succeeds(scan)) {
        return 1;
    }
    print("scanned", scan.value());

    QObject::connect(&inventory, &org::rfidd1::Inventory::TagsArrived, [](qulonglong /*sequence*/, const Tags& tags) {
        print("arrived", tags);
        QCoreApplication::quit();
    });
    return succeeds(inventory.Start({})) ? QCoreApplication::exec() : 1;
}
