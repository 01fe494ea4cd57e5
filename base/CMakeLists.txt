add_library(rfidd_base STATIC bytes.cpp error.cpp files.cpp text.cpp text_file.cpp)
target_link_libraries(rfidd_base PUBLIC fmt::fmt Boost::headers)

# The part that needs Asio.
add_library(rfidd_loop STATIC errand.cpp task.cpp watch.cpp)
target_link_libraries(rfidd_loop PUBLIC rfidd_base Threads::Threads)
