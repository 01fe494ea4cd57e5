add_library(rfidd_iur_wire STATIC wire/blocks.cpp wire/frame.cpp wire/records.cpp wire/reports.cpp wire/requests.cpp wire/scan_text.cpp wire/stamp.cpp wire/status.cpp)
target_link_libraries(rfidd_iur_wire PUBLIC rfidd_vocabulary)

add_library(rfidd_iur STATIC
  air_filter.cpp auto_read.cpp configuration.cpp delivery.cpp diagnostics.cpp driver.cpp exchange.cpp gen2_commands.cpp
  identifiers.cpp inventory.cpp mode.cpp monitor.cpp notifications.cpp pins.cpp radio.cpp reader_commands.cpp restart.cpp
  setting_rows.cpp setting_table.cpp settings.cpp tag_access.cpp tag_commands.cpp tag_search.cpp)
target_link_libraries(rfidd_iur PUBLIC rfidd_iur_wire rfidd_contract)
