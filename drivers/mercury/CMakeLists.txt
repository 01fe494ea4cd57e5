add_library(rfidd_mercury_wire STATIC wire/frame.cpp wire/image.cpp wire/replies.cpp wire/requests.cpp wire/status.cpp)
target_link_libraries(rfidd_mercury_wire PUBLIC rfidd_vocabulary)

add_library(rfidd_mercury STATIC driver.cpp exchange.cpp firmware.cpp inventory.cpp module.cpp pins.cpp
                                 reader_commands.cpp setting_rows.cpp settings.cpp tag_access.cpp)
target_link_libraries(rfidd_mercury PUBLIC rfidd_contract PRIVATE rfidd_mercury_wire)
