add_library(rfidd_daemon STATIC
  bus/config_interface.cpp
  bus/diagnostics_interface.cpp
  bus/firmware_interface.cpp
  bus/gpio_interface.cpp
  bus/inventory_interface.cpp
  bus/manager_interface.cpp
  bus/reader_interface.cpp
  bus/reader_object.cpp
  bus/tags_interface.cpp
  bus/vendor_interface.cpp
  config.cpp
  daemon.cpp
  ports/detection.cpp
  ports/manager.cpp
  ports/plan.cpp
  ports/port.cpp
  ports/reader_id.cpp
  ports/request.cpp
  ports/tty.cpp
  reader/feed.cpp
  reader/filter.cpp
  reader/image.cpp
  reader/presence.cpp
  reader/queue.cpp
  reader/reader.cpp
  reader/reader_recovery.cpp
  reader/reader_settings.cpp
  reader/reports.cpp
  reader/scan.cpp
  reader/settings.cpp
  reader/tag_access.cpp
  reader/tag_choice.cpp
  reader/tag_request.cpp
  reader/tag_steps.cpp
  reader/tag_table.cpp
  reader/tag_write.cpp
  reader/tracer.cpp
  state.cpp
  state_file.cpp
  toml_table.cpp
)
target_link_libraries(rfidd_daemon PUBLIC rfidd_dbus rfidd_drivers rfidd_systemd rfidd_udev
                                   PRIVATE tomlplusplus::tomlplusplus)
target_compile_definitions(rfidd_daemon PUBLIC RFIDD_VERSION="${PROJECT_VERSION}")

add_executable(rfidd main.cpp)
target_link_libraries(rfidd PRIVATE rfidd_daemon CLI11::CLI11)
target_compile_definitions(rfidd PRIVATE RFIDD_CONFIG_DIR="${CMAKE_INSTALL_FULL_SYSCONFDIR}/rfidd"
                                         RFIDD_STATE_DIR="${CMAKE_INSTALL_FULL_LOCALSTATEDIR}/lib/rfidd")
