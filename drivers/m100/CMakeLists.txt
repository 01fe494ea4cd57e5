add_library(rfidd_m100_wire STATIC wire/frame.cpp wire/messages.cpp wire/status.cpp)
target_link_libraries(rfidd_m100_wire PUBLIC rfidd_vocabulary)

add_library(rfidd_m100 STATIC driver.cpp exchange.cpp inventory.cpp pins.cpp reader_commands.cpp selection.cpp
                              setting_rows.cpp settings.cpp tag_access.cpp tag_search.cpp)
target_link_libraries(rfidd_m100 PUBLIC rfidd_contract PRIVATE rfidd_m100_wire)
