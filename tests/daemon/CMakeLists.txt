rfidd_test(daemon_test SOURCES config_test.cpp current_faults_test.cpp cycle_test.cpp history_test.cpp log_test.cpp
                           ports_test.cpp presence_test.cpp scheduler_test.cpp state_test.cpp
           LIBRARIES rfidd_daemon rfidd_rig)
target_compile_definitions(daemon_test PRIVATE RFIDD_SEEDS="${PROJECT_SOURCE_DIR}/tests/fuzz/seeds")
