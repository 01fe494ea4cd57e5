add_library(rfidsim_test_support STATIC support/bench.cpp)
target_link_libraries(rfidsim_test_support PUBLIC rfidsim_gen2)
target_compile_definitions(rfidsim_test_support PRIVATE RFIDD_CAPTURES="${RFIDD_CAPTURES}")

add_subdirectory(ex10)
add_subdirectory(iur)
