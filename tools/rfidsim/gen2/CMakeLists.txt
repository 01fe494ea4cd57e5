add_library(rfidsim_gen2 STATIC describe.cpp field.cpp tag.cpp)
target_link_libraries(rfidsim_gen2 PUBLIC rfidsim_base)
