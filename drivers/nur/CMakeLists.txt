add_library(rfidd_nur_wire STATIC wire/access.cpp wire/event.cpp wire/frame.cpp wire/image.cpp wire/info.cpp
                                  wire/pins.cpp wire/radio.cpp wire/report.cpp wire/search.cpp wire/setup.cpp
                                  wire/status.cpp)
target_link_libraries(rfidd_nur_wire PUBLIC rfidd_vocabulary)

add_library(rfidd_nur STATIC driver.cpp exchange.cpp firmware.cpp health.cpp inventory.cpp module.cpp
                             module_attach.cpp pins.cpp reader_commands.cpp repertoire.cpp setting_rows.cpp
                             settings.cpp stream.cpp tag_access.cpp tag_commands.cpp)
target_link_libraries(rfidd_nur PUBLIC rfidd_nur_wire rfidd_contract)
