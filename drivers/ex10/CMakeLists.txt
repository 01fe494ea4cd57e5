add_library(rfidd_ex10_wire STATIC setting_rows.cpp wire/config.cpp wire/frame.cpp wire/messages.cpp
                                   wire/status.cpp wire/tag_list.cpp)
target_link_libraries(rfidd_ex10_wire PUBLIC rfidd_vocabulary)

add_library(rfidd_ex10 STATIC driver.cpp exchange.cpp exchange_contact.cpp firmware.cpp inventory.cpp
                              reader_commands.cpp rf_switch.cpp settings.cpp tag_access.cpp word_addresses.cpp)
target_link_libraries(rfidd_ex10 PUBLIC rfidd_contract PRIVATE rfidd_ex10_wire)
