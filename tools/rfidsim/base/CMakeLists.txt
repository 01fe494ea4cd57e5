add_library(rfidsim_base STATIC bytes.cpp capture.cpp clock.cpp text.cpp)
target_link_libraries(rfidsim_base PUBLIC fmt::fmt)
