find_package(GTest REQUIRED)
include(GoogleTest)

set(RFIDD_CAPTURES "${PROJECT_SOURCE_DIR}/../shared/captures"
    CACHE PATH "Recordings of real readers. The tests that need them are skipped if it does not exist")

# rfidd_test(NAME SOURCES file... LIBRARIES target... [PROPERTIES name value...])
function(rfidd_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES;PROPERTIES")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gmock GTest::gtest_main)
  target_compile_definitions(${name} PRIVATE RFIDD_CAPTURES="${RFIDD_CAPTURES}"
                                             RFIDD_BIN="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES TIMEOUT 900 ${arg_PROPERTIES})
endfunction()

add_subdirectory(support)
foreach(folder IN ITEMS common ${RFIDD_FAMILIES})
  add_subdirectory(drivers/${folder})
endforeach()
add_subdirectory(cmake)
add_subdirectory(daemon)
add_subdirectory(fuzz)
add_subdirectory(release)
add_subdirectory(system)
add_subdirectory(tools/dev)
add_subdirectory(tools/rfidctl)
if(RFIDD_MQTT)
  add_subdirectory(tools/rfidd-mqtt)
endif()
add_subdirectory(tools/rfidsim)
