add_library(rfidsim_test_support STATIC support/bench.cpp)
target_link_libraries(rfidsim_test_support PUBLIC rfidsim_gen2)
target_compile_definitions(rfidsim_test_support PRIVATE RFIDD_CAPTURES="${RFIDD_CAPTURES}")

add_subdirectory(ex10)
add_subdirectory(iur)
add_subdirectory(gen2)
add_subdirectory(indy)
add_subdirectory(mercury)

rfidd_test(rfidsim_test SOURCES io_test.cpp program_test.cpp replay_test.cpp support/program.cpp
           LIBRARIES rfidsim_core rfidsim_indy rfidsim_test_support)
add_dependencies(rfidsim_test rfidsim)
add_subdirectory(nur)
add_subdirectory(m100)
