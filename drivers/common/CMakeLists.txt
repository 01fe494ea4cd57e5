# The vocabulary has no Asio and touches no reader: a driver's wire part links only this.
add_library(rfidd_vocabulary STATIC contract/identity.cpp contract/observations.cpp contract/param.cpp
                                    contract/setting.cpp contract/tag_search.cpp gen2/gen2.cpp gen2/gs1.cpp
                                    gen2/gs1/binary.cpp gen2/gs1/elements.cpp gen2/gs1/packed.cpp gen2/gs1/scheme.cpp
                                    gen2/gs1/uri.cpp link/line.cpp)
target_link_libraries(rfidd_vocabulary PUBLIC rfidd_base)

add_library(rfidd_contract STATIC contract/driver.cpp contract/tag_reading.cpp link/link.cpp link/serial_link.cpp
                                  link/tcp_link.cpp)
target_link_libraries(rfidd_contract PUBLIC rfidd_vocabulary rfidd_loop)
