add_library(test_passages STATIC model_door.cpp passage.cpp real_door.cpp scenario.cpp score.cpp)
target_link_libraries(test_passages PUBLIC rfidd_rig rfidsim_door Threads::Threads PRIVATE rfidd_daemon)
add_dependencies(test_passages rfidd rfidsim)

# The long run, which tools/dev/campaign starts.
add_executable(rfidpassages main.cpp)
target_link_libraries(rfidpassages PRIVATE test_passages)
set_target_properties(rfidpassages PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")

rfidd_test(passages_test SOURCES passages_test.cpp LIBRARIES test_passages PROPERTIES PROCESSORS 4 COST 100)
