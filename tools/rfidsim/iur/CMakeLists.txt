find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)

add_library(rfidsim_iur STATIC
  aes.cpp air.cpp auto_read.cpp chip.cpp condition.cpp config.cpp controls.cpp data_buffer.cpp data_set.cpp frame.cpp
  host_commands.cpp info.cpp io.cpp notifier.cpp reader.cpp settings.cpp system_time.cpp tag_commands.cpp variant.cpp)
target_link_libraries(rfidsim_iur PUBLIC rfidsim_gen2 PRIVATE OpenSSL::Crypto)
