add_test(NAME PickCompiler COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/pick-compiler-test")
