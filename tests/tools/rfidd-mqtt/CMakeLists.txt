rfidd_test(mqtt_test SOURCES config_test.cpp delivery_test.cpp security_test.cpp LIBRARIES rfidd_mqtt rfidd_mqtt_rig)
add_dependencies(mqtt_test rfidd rfidsim)
target_compile_definitions(mqtt_test PRIVATE RFIDD_SOURCE="${PROJECT_SOURCE_DIR}")
