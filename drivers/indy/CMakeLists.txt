add_library(rfidd_indy_wire STATIC radio.cpp registers.cpp status.cpp wire.cpp)
target_link_libraries(rfidd_indy_wire PUBLIC rfidd_vocabulary)

add_library(rfidd_indy STATIC access.cpp commands.cpp driver.cpp mac.cpp synchronise.cpp)
target_link_libraries(rfidd_indy PUBLIC rfidd_indy_wire rfidd_common)
