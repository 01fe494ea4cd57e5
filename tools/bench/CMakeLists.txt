if(NOT TARGET test_rig)
  add_subdirectory("${PROJECT_SOURCE_DIR}/tests/support" support EXCLUDE_FROM_ALL)
endif()

add_executable(rfidbench EXCLUDE_FROM_ALL
  access.cpp
  bare_reader.cpp
  detection.cpp
  fed_reader.cpp
  floor.cpp
  idle.cpp
  main.cpp
  relay.cpp
  report.cpp
  stage.cpp
  streaming.cpp
  subscriber.cpp
  tag_access.cpp
)
target_link_libraries(rfidbench PRIVATE test_rig rfidd_drivers PkgConfig::SYSTEMD)
add_dependencies(rfidbench rfidd rfidsim)
