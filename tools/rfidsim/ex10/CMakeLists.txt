add_library(rfidsim_ex10 STATIC access.cpp control.cpp firmware.cpp framing.cpp radio.cpp reader.cpp records.cpp rom.cpp)
target_link_libraries(rfidsim_ex10 PUBLIC rfidsim_keys PRIVATE fmt::fmt)
