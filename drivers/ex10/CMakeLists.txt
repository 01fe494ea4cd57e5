add_library(rfidd_ex10_wire STATIC config.cpp framing.cpp messages.cpp settings.cpp tag_list.cpp)
target_link_libraries(rfidd_ex10_wire PUBLIC rfidd_vocabulary)

add_library(rfidd_ex10 STATIC air.cpp commands.cpp driver.cpp firmware.cpp rf_switch.cpp rom.cpp session.cpp tag_access.cpp)
target_link_libraries(rfidd_ex10 PUBLIC rfidd_common PRIVATE rfidd_ex10_wire)
