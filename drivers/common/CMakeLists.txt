# The vocabulary has no Asio and touches no reader: a driver's wire part links only this.
add_library(rfidd_vocabulary STATIC bytes.cpp error.cpp gen2.cpp gs1.cpp identity.cpp line.cpp param.cpp setting.cpp
                                    tag_search.cpp text.cpp text_file.cpp)
target_link_libraries(rfidd_vocabulary PUBLIC fmt::fmt Boost::headers)

add_library(rfidd_common STATIC driver.cpp link.cpp serial_link.cpp tag_reading.cpp task.cpp tcp_link.cpp watch.cpp)
target_link_libraries(rfidd_common PUBLIC rfidd_vocabulary Threads::Threads)
