add_library(test_kills STATIC judge.cpp kills.cpp tap.cpp traffic.cpp wire.cpp)
target_link_libraries(test_kills PUBLIC rfidd_mqtt_rig Threads::Threads)
add_dependencies(test_kills rfidd rfidctl rfidsim)

# The long run, which tools/dev/campaign starts.
add_executable(rfidkills main.cpp)
target_link_libraries(rfidkills PRIVATE test_kills)
set_target_properties(rfidkills PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")

target_sources(campaign_test PRIVATE judge_test.cpp kills_test.cpp)
target_link_libraries(campaign_test PRIVATE test_kills)
