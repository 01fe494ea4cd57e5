add_test(NAME CheckIncludes COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/check-includes-test")
