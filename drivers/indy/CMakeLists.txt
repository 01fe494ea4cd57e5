add_library(rfidd_indy_wire STATIC settings.cpp wire/frame.cpp wire/registers.cpp wire/status.cpp)
target_link_libraries(rfidd_indy_wire PUBLIC rfidd_vocabulary)

add_library(rfidd_indy STATIC driver.cpp exchange.cpp exchange_registers.cpp exchange_synchronise.cpp inventory.cpp
                              reader_commands.cpp tag_access.cpp)
target_link_libraries(rfidd_indy PUBLIC rfidd_indy_wire rfidd_contract)
