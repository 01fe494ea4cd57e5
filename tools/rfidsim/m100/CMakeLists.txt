add_library(rfidsim_m100 STATIC access.cpp control.cpp frame.cpp module.cpp pins.cpp poller.cpp radio.cpp settings.cpp)
target_link_libraries(rfidsim_m100 PUBLIC rfidsim_keys PRIVATE fmt::fmt)
