# Runs the real programs on a private bus, for the tests and the benchmark.
add_library(rfidd_rig STATIC EXCLUDE_FROM_ALL client.cpp process.cpp rig.cpp)
target_link_libraries(rfidd_rig PUBLIC rfidd_vocabulary PRIVATE PkgConfig::SYSTEMD)
target_compile_definitions(rfidd_rig PRIVATE RFIDD_BIN="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
