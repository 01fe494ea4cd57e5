add_library(rfidsim_nur STATIC
  access.cpp background.cpp commands.cpp custom.cpp diagnostics.cpp flash.cpp frame.cpp gen2v2.cpp gpio.cpp
  id_buffer.cpp inventory.cpp keys.cpp model.cpp plan.cpp quirks.cpp radio.cpp reader.cpp regions.cpp setup.cpp
  stream.cpp sweep.cpp)
target_link_libraries(rfidsim_nur PUBLIC rfidsim_gen2)
