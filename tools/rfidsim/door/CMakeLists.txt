add_library(rfidsim_door STATIC door.cpp model.cpp)
target_link_libraries(rfidsim_door PUBLIC rfidsim_gen2)
