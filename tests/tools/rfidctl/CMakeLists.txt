rfidd_system_test(rfidctl_test console.cpp events_test.cpp manual_test.cpp monitoring_test.cpp readers_test.cpp
                  selftest_test.cpp tags_test.cpp upkeep_test.cpp watch_test.cpp)
target_compile_definitions(rfidctl_test PRIVATE RFIDD_SOURCE="${PROJECT_SOURCE_DIR}")
add_dependencies(rfidctl_test rfidctl)
