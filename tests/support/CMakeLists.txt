add_library(test_support STATIC capture.cpp)
target_link_libraries(test_support PUBLIC rfidd_vocabulary)
