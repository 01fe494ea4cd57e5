# Runs the real programs on a private bus, for the tests and the benchmark.
add_library(rfidd_rig STATIC EXCLUDE_FROM_ALL client.cpp process.cpp rig.cpp subscription.cpp)
find_package(nlohmann_json REQUIRED)
target_link_libraries(rfidd_rig PUBLIC rfidd_vocabulary nlohmann_json::nlohmann_json PRIVATE PkgConfig::SYSTEMD)
target_compile_definitions(rfidd_rig PRIVATE RFIDD_BIN="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")

if(RFIDD_MQTT)
  find_program(RFIDD_MOSQUITTO mosquitto PATHS /usr/sbin)
  add_library(rfidd_mqtt_rig STATIC EXCLUDE_FROM_ALL broker.cpp mqtt_listener.cpp)
  target_link_libraries(rfidd_mqtt_rig PUBLIC rfidd_rig PRIVATE PkgConfig::MOSQUITTO Threads::Threads)
  target_compile_definitions(rfidd_mqtt_rig PRIVATE RFIDD_MOSQUITTO="${RFIDD_MOSQUITTO}")
  add_dependencies(rfidd_mqtt_rig rfidd-mqtt)
endif()
