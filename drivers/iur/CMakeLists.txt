add_library(rfidd_iur_wire STATIC blocks.cpp frame.cpp records.cpp reports.cpp requests.cpp scan_text.cpp status.cpp)
target_link_libraries(rfidd_iur_wire PUBLIC rfidd_vocabulary)

add_library(rfidd_iur STATIC
  air_filter.cpp auto_read.cpp commands.cpp configuration.cpp driver.cpp exchange.cpp inventory.cpp notifications.cpp
  pins.cpp radio.cpp setting_rows.cpp setting_table.cpp settings.cpp tag_access.cpp tag_commands.cpp tag_search.cpp)
target_link_libraries(rfidd_iur PUBLIC rfidd_iur_wire rfidd_common)
