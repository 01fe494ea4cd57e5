add_library(rfidsim_indy STATIC access.cpp family.cpp packets.cpp reader.cpp registers.cpp tag_command.cpp)
target_link_libraries(rfidsim_indy PUBLIC rfidsim_keys)
