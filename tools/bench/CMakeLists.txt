if(NOT RFIDD_MQTT)
  return()
endif()

add_executable(rfidbench EXCLUDE_FROM_ALL
  access.cpp
  bare_reader.cpp
  detection.cpp
  encode.cpp
  fed_reader.cpp
  floor.cpp
  history.cpp
  idle.cpp
  main.cpp
  mqtt.cpp
  relay.cpp
  report.cpp
  sharing.cpp
  stage.cpp
  stations.cpp
  streaming.cpp
  subscriber.cpp
  tag_access.cpp
)
target_link_libraries(rfidbench PRIVATE rfidd_mqtt_rig rfidd_drivers PkgConfig::SYSTEMD)
add_dependencies(rfidbench rfidd rfidctl rfidsim)
