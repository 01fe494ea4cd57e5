rfidd_test(release_test SOURCES release_test.cpp LIBRARIES rfidd_daemon rfidd_rig)
add_dependencies(release_test rfidd rfidctl rfidsim)
target_compile_definitions(release_test PRIVATE RFIDD_SOURCE="${PROJECT_SOURCE_DIR}")
