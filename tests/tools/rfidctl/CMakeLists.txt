rfidd_system_test(rfidctl_test console.cpp crowd_test.cpp events_test.cpp manual_test.cpp monitoring_test.cpp picture_test.cpp
                  readers_test.cpp selftest_test.cpp station_test.cpp tags_test.cpp upkeep_test.cpp watch_test.cpp)
target_sources(rfidctl_test PRIVATE encode_job_test.cpp encode_test.cpp epc_test.cpp)
target_link_libraries(rfidctl_test PRIVATE rfidd_ctl)
target_compile_definitions(rfidctl_test PRIVATE RFIDD_SOURCE="${PROJECT_SOURCE_DIR}")
add_dependencies(rfidctl_test rfidctl)
