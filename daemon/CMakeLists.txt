add_library(rfidd_daemon STATIC
  bus/config_interface.cpp
  bus/diagnostics_interface.cpp
  bus/events_interface.cpp
  bus/firmware_interface.cpp
  bus/gpio_interface.cpp
  bus/image.cpp
  bus/inventory_interface.cpp
  bus/manager_interface.cpp
  bus/reader_interface.cpp
  bus/reader_object.cpp
  bus/station_interface.cpp
  bus/tag_signals.cpp
  bus/tags_interface.cpp
  bus/vendor_interface.cpp
  config/config.cpp
  config/port_request.cpp
  config/reader_id.cpp
  config/settings_table.cpp
  config/state.cpp
  config/state_file.cpp
  config/station_section.cpp
  daemon.cpp
  events/event_line.cpp
  events/hub.cpp
  events/interest.cpp
  events/outbox.cpp
  events/subscriber.cpp
  history/archive.cpp
  history/database.cpp
  history/history.cpp
  history/position.cpp
  history/sqlite.cpp
  inventory/feed.cpp
  inventory/filter.cpp
  inventory/presence.cpp
  inventory/reports.cpp
  inventory/tag_table.cpp
  ports/detection.cpp
  ports/manager.cpp
  ports/names.cpp
  ports/plan.cpp
  ports/port.cpp
  ports/tty.cpp
  reader/kept_settings.cpp
  reader/power_limit.cpp
  reader/pulses.cpp
  reader/reader.cpp
  reader/reader_turns.cpp
  reader/settings.cpp
  reader/tracer.cpp
  reader/wiring.cpp
  scheduler/scheduler.cpp
  scheduler/turns.cpp
  stations/cycle.cpp
  stations/direction.cpp
  stations/station.cpp
  stations/stations.cpp
  tags/access.cpp
  tags/choice.cpp
  tags/request.cpp
  tags/scan.cpp
  tags/steps.cpp
  tags/sweep.cpp
  tags/write.cpp
)
target_link_libraries(rfidd_daemon PUBLIC rfidd_dbus rfidd_drivers rfidd_systemd rfidd_udev
                                   PRIVATE rfidd_toml PkgConfig::SQLITE)
target_compile_definitions(rfidd_daemon PUBLIC RFIDD_VERSION="${PROJECT_VERSION}")

add_executable(rfidd main.cpp)
target_link_libraries(rfidd PRIVATE rfidd_daemon CLI11::CLI11)
target_compile_definitions(rfidd PRIVATE RFIDD_CONFIG_DIR="${CMAKE_INSTALL_FULL_SYSCONFDIR}/rfidd"
                                         RFIDD_STATE_DIR="${CMAKE_INSTALL_FULL_LOCALSTATEDIR}/lib/rfidd")
