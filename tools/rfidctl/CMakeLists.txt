find_package(nlohmann_json REQUIRED)

add_library(rfidd_ctl STATIC
  arguments.cpp
  ascii.cpp
  bus.cpp
  chips.cpp
  command_line.cpp
  commands/antenna.cpp
  commands/check.cpp
  commands/config.cpp
  commands/encode.cpp
  commands/epc.cpp
  commands/events.cpp
  commands/find.cpp
  commands/firmware.cpp
  commands/gpio.cpp
  commands/info.cpp
  commands/inventory.cpp
  commands/list.cpp
  commands/maintenance.cpp
  commands/metrics.cpp
  commands/ports.cpp
  commands/protect.cpp
  commands/selftest.cpp
  commands/station.cpp
  commands/tags.cpp
  commands/trace.cpp
  commands/vendor.cpp
  commands/watch.cpp
  context.cpp
  cursor_file.cpp
  encode/diagnosis.cpp
  encode/encoder.cpp
  encode/job.cpp
  encode/ledger.cpp
  encode/log.cpp
  encode/progress.cpp
  encode/recipe.cpp
  encode/sheet.cpp
  encode/slips.cpp
  epc_argument.cpp
  interrupt.cpp
  json.cpp
  limit.cpp
  live_table.cpp
  overview.cpp
  params.cpp
  picture.cpp
  prompt.cpp
  protection.cpp
  reads.cpp
  recording.cpp
  selftest/check_field.cpp
  selftest/check_reader.cpp
  selftest/check_write.cpp
  selftest/report.cpp
  selftest/trial.cpp
  station_info.cpp
  stream.cpp
  subscription.cpp
  survey.cpp
  table.cpp
  tag_choice.cpp
  terminal.cpp
)
target_link_libraries(rfidd_ctl PUBLIC rfidd_marshal rfidd_vocabulary
                                PRIVATE PkgConfig::SYSTEMD CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_definitions(rfidd_ctl PRIVATE RFIDD_VERSION="${PROJECT_VERSION}")

add_executable(rfidctl main.cpp)
target_link_libraries(rfidctl PRIVATE rfidd_ctl)
install(TARGETS rfidctl)
install(FILES completion.bash DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" RENAME rfidctl)
