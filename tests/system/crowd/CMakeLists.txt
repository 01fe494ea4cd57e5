add_library(test_crowd STATIC call.cpp caller.cpp crowd.cpp draw_call.cpp field.cpp judge.cpp lane.cpp score.cpp tag.cpp)
target_link_libraries(test_crowd PUBLIC rfidd_rig Threads::Threads)

# The long runs, which tools/dev/campaign starts.
add_executable(rfidcrowd main.cpp)
target_link_libraries(rfidcrowd PRIVATE test_crowd)
set_target_properties(rfidcrowd PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")
add_dependencies(rfidcrowd rfidsim)

rfidd_test(crowd_judge_test SOURCES judge_test.cpp score_test.cpp LIBRARIES test_crowd)

# Each runs a dozen sanitized programs, and a call that is starved of processor time misses its deadline.
rfidd_test(crowd_test SOURCES crowd_test.cpp LIBRARIES test_crowd PROPERTIES PROCESSORS 4 COST 100)
add_dependencies(crowd_test rfidd rfidsim)
