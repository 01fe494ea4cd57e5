add_library(test_labels STATIC judge.cpp labels.cpp)
target_link_libraries(test_labels PUBLIC rfidd_rig)
add_dependencies(test_labels rfidd rfidctl rfidsim)

# The long run, which tools/dev/campaign starts.
add_executable(rfidlabels main.cpp)
target_link_libraries(rfidlabels PRIVATE test_labels)
set_target_properties(rfidlabels PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")

target_sources(campaign_test PRIVATE labels_test.cpp)
target_link_libraries(campaign_test PRIVATE test_labels)
