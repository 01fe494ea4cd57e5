add_library(test_support STATIC capture.cpp)
target_link_libraries(test_support PUBLIC rfidd_vocabulary)

add_library(test_rig STATIC client.cpp polkit.cpp process.cpp rig.cpp)
target_link_libraries(test_rig PUBLIC rfidd_vocabulary PRIVATE PkgConfig::SYSTEMD)
target_compile_definitions(test_rig PRIVATE RFIDD_BIN="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
