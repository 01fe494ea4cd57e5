# rfidd_system_test(NAME file...): tests of the real programs, on a private bus.
function(rfidd_system_test name)
  rfidd_test(${name} SOURCES ${ARGN} LIBRARIES test_rig test_support)
  add_dependencies(${name} rfidd rfidsim)
endfunction()

# What is special to a family is in FAMILY_*test.cpp.
foreach(family IN LISTS RFIDD_FAMILIES)
  file(GLOB sources CONFIGURE_DEPENDS ${family}_*test.cpp)
  if(sources)
    rfidd_system_test(${family}_system_test ${sources})
  endif()
endforeach()

rfidd_system_test(conformance_test conformance_inventory_test.cpp conformance_settings_test.cpp conformance_tags_test.cpp)
