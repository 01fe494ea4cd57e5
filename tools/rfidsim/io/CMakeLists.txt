add_library(rfidsim_io STATIC console.cpp loop.cpp pty.cpp tcp.cpp)
target_link_libraries(rfidsim_io PUBLIC rfidsim_base)
