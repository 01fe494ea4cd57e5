rfidd_system_test(sharing_test
  deadline_test.cpp inventory_test.cpp long_call_test.cpp order_test.cpp pulse_test.cpp reload_test.cpp scan_test.cpp)

add_library(test_stress STATIC score.cpp stress.cpp watcher.cpp worker.cpp)
target_link_libraries(test_stress PUBLIC rfidd_rig Threads::Threads)
add_dependencies(test_stress rfidd rfidsim)

# The long runs, which tools/dev/campaign starts.
add_executable(rfidsharing main.cpp)
target_link_libraries(rfidsharing PRIVATE test_stress)
set_target_properties(rfidsharing PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")

# The less its programs wait for a processor, the closer its second is to a real one.
rfidd_test(sharing_stress_test SOURCES stress_test.cpp LIBRARIES test_stress PROPERTIES PROCESSORS 4 COST 100)
