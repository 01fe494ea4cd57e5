// Scans, waits for a tag to arrive, and then prints the present from a subscription's socket, through the proxies that
// gdbus-codegen makes. usage: glib READER
// docs/howto/write-a-client.md has the commands that build it.

#include <gio/gunixfdlist.h>
#include <rfidd.h>
#include <stdio.h>

static void print(const char* what, GVariant* tags) {
    for (gsize i = 0; i < g_variant_n_children(tags); ++i) {
        g_autoptr(GVariant) tag = g_variant_get_child_value(tags, i);
        const char* epc = "";
        g_variant_lookup(tag, "epc", "&s", &epc);
        g_print("%s %s\n", what, epc);
    }
}

static void on_arrived(RfiddInventory* inventory, guint64 sequence, GVariant* tags, GMainLoop* loop) {
    print("arrived", tags);
    g_main_loop_quit(loop);
}

static gboolean scan_and_wait(GDBusConnection* bus, const char* reader, GError** error) {
    g_autofree char* path = g_strconcat("/org/rfidd1/reader/", reader, NULL);
    if (!g_variant_is_object_path(path)) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_INVALID_ARGUMENT, "%s is no object path", path);
        return FALSE;
    }
    g_autoptr(RfiddInventory) inventory = rfidd_inventory_proxy_new_sync(bus, 0, "org.rfidd1", path, NULL, error);
    g_autoptr(GVariant) tags = NULL;
    if (!inventory || !rfidd_inventory_call_scan_sync(inventory, g_variant_new_parsed("{'duration-ms': <300>}"), &tags,
                                                      NULL, error)) {
        return FALSE;
    }
    print("scanned", tags);

    g_autoptr(GMainLoop) loop = g_main_loop_new(NULL, FALSE);
    g_signal_connect(inventory, "tags-arrived", G_CALLBACK(on_arrived), loop);
    if (!rfidd_inventory_call_start_sync(inventory, g_variant_new("a{sv}", NULL), NULL, error)) {
        return FALSE;
    }
    g_main_loop_run(loop);
    return TRUE;
}

static gboolean print_present(GDBusConnection* bus, GError** error) {
    g_autoptr(RfiddEvents) events = rfidd_events_proxy_new_sync(bus, 0, "org.rfidd1", "/org/rfidd1", NULL, error);
    g_autoptr(GVariant) handle = NULL;
    g_autoptr(GUnixFDList) descriptors = NULL;
    if (!events || !rfidd_events_call_subscribe_sync(events, g_variant_new_parsed("{'follow': <false>}"), NULL, &handle,
                                                     &descriptors, NULL, error)) {
        return FALSE;
    }
    // The reply has only an index into the list of descriptors.
    const int socket = g_unix_fd_list_get(descriptors, g_variant_get_handle(handle), error);
    if (socket < 0) {
        return FALSE;
    }
    FILE* lines = fdopen(socket, "r");
    for (char text[4096]; fgets(text, sizeof text, lines);) {
        fputs(text, stdout);
    }
    fclose(lines);
    return TRUE;
}

int main(int argc, char** argv) {
    if (argc != 2) {
        g_printerr("usage: glib READER\n");
        return 2;
    }
    g_autoptr(GError) error = NULL;
    // The inventory lasts as long as this connection.
    g_autoptr(GDBusConnection) bus = g_bus_get_sync(G_BUS_TYPE_SYSTEM, NULL, &error);
    if (!bus || !scan_and_wait(bus, argv[1], &error) || !print_present(bus, &error)) {
        g_printerr("%s\n", error->message);
        return 1;
    }
    return 0;
}
