add_library(test_campaign STATIC campaign.cpp faults.cpp field.cpp lane.cpp soak.cpp switchboard.cpp tally.cpp)
target_link_libraries(test_campaign PUBLIC rfidd_rig Threads::Threads)
add_dependencies(test_campaign rfidd rfidsim)

# The long runs, which tools/dev/campaign starts.
add_executable(campaign main.cpp)
target_link_libraries(campaign PRIVATE test_campaign)
set_target_properties(campaign PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")

# Each runs some twenty sanitized programs, and a call that is starved of processor time misses its deadline.
rfidd_test(campaign_test SOURCES campaign_test.cpp judges_test.cpp LIBRARIES test_campaign PkgConfig::SYSTEMD
           PROPERTIES PROCESSORS 4 COST 100)
