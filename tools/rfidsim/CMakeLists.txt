add_subdirectory(base)
add_subdirectory(gen2)
add_subdirectory(door)
add_subdirectory(io)

add_library(rfidsim_keys STATIC keys.cpp)
target_link_libraries(rfidsim_keys PUBLIC rfidsim_gen2)

# Each is a folder with a library rfidsim_NAME, which links rfidsim_gen2, and a line in families.cpp.
set(families
  indy
  ex10
  iur
  mercury
  nur
  m100
)

add_library(rfidsim_families STATIC families.cpp)
target_link_libraries(rfidsim_families PUBLIC rfidsim_gen2)
foreach(family IN LISTS families)
  add_subdirectory(${family})
  target_link_libraries(rfidsim_families PRIVATE rfidsim_${family})
endforeach()

add_library(rfidsim_core STATIC control.cpp fault_command.cpp faults.cpp mercury_replay.cpp register_replay.cpp
  replay.cpp
                                simulator.cpp uart.cpp wire.cpp)
target_link_libraries(rfidsim_core PUBLIC rfidsim_door rfidsim_gen2 rfidsim_io)

add_executable(rfidsim main.cpp options.cpp)
target_link_libraries(rfidsim PRIVATE rfidsim_core rfidsim_families CLI11::CLI11)
target_compile_definitions(rfidsim PRIVATE RFIDSIM_VERSION="${PROJECT_VERSION}")
install(TARGETS rfidsim)
