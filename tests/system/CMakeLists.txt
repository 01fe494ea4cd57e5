# rfidd_system_test(NAME file...): tests of the real programs, on a private bus.
function(rfidd_system_test name)
  rfidd_test(${name} SOURCES ${ARGN} LIBRARIES rfidd_rig test_polkit test_support)
  add_dependencies(${name} rfidd rfidsim quirks_preload)
endfunction()

# What is special to a family is in FAMILY_*test.cpp.
foreach(family IN LISTS RFIDD_FAMILIES)
  file(GLOB sources CONFIGURE_DEPENDS ${family}_*test.cpp)
  if(sources)
    rfidd_system_test(${family}_system_test ${sources})
  endif()
endforeach()

rfidd_system_test(conformance_test
  conformance_apply_test.cpp conformance_choice_test.cpp conformance_inventory_test.cpp conformance_settings_test.cpp
  conformance_tags_test.cpp driver_test.cpp)
target_link_libraries(conformance_test PRIVATE rfidd_drivers)

find_package(pugixml REQUIRED)
rfidd_system_test(daemon_system_test
  bus_test.cpp clients_test.cpp configuration_test.cpp detection_test.cpp introspection_test.cpp limits_test.cpp ports_test.cpp
  power_limit_test.cpp running_update_test.cpp)
add_dependencies(daemon_system_test rfidctl)
target_link_libraries(daemon_system_test PRIVATE pugixml::pugixml)
target_compile_definitions(daemon_system_test PRIVATE RFIDD_SOURCE="${PROJECT_SOURCE_DIR}")

rfidd_system_test(platform_test platform_test.cpp)
rfidd_system_test(events_test history_test.cpp subscription_test.cpp)
rfidd_system_test(station_test station_config_test.cpp station_cycle_test.cpp station_families_test.cpp
  station_howto_test.cpp)
add_dependencies(station_test rfidctl)
target_compile_definitions(station_test PRIVATE RFIDD_SOURCE="${PROJECT_SOURCE_DIR}")

pkg_check_modules(UMOCKDEV REQUIRED IMPORTED_TARGET umockdev-1.0)

rfidd_system_test(hotplug_test hotplug_test.cpp)
target_link_libraries(hotplug_test PRIVATE PkgConfig::UMOCKDEV)

add_executable(example_reads "${PROJECT_SOURCE_DIR}/examples/reads.cpp")
find_package(nlohmann_json REQUIRED)
target_link_libraries(example_reads PRIVATE PkgConfig::SYSTEMD nlohmann_json::nlohmann_json)
rfidd_system_test(docs_test docs_test.cpp)
add_dependencies(docs_test example_reads rfidctl)
target_compile_definitions(docs_test PRIVATE RFIDD_SOURCE="${PROJECT_SOURCE_DIR}")
if(RFIDD_MQTT)
  target_sources(docs_test PRIVATE docs_mqtt_test.cpp)
  target_link_libraries(docs_test PRIVATE rfidd_mqtt_rig)
endif()

rfidd_system_test(fault_test fault_test.cpp)
target_link_libraries(fault_test PRIVATE rfidd_daemon)
add_subdirectory(campaign)
add_subdirectory(crowd)
add_subdirectory(labels)
if(RFIDD_MQTT)
  add_subdirectory(kills)
endif()

rfidd_system_test(service_test permissions_test.cpp shipped_files_test.cpp)
target_link_libraries(service_test PRIVATE rfidd_drivers)
target_compile_definitions(service_test PRIVATE RFIDD_SOURCE="${PROJECT_SOURCE_DIR}")

add_subdirectory(passages)
add_subdirectory(sharing)
add_subdirectory(variants)
