add_subdirectory(base)
add_subdirectory(gen2)

# Each is a folder with a library rfidsim_NAME, which links rfidsim_gen2, and a line in families.cpp.
set(families
  ex10
)

add_library(rfidsim_families STATIC families.cpp)
target_link_libraries(rfidsim_families PUBLIC rfidsim_gen2)
foreach(family IN LISTS families)
  add_subdirectory(${family})
  target_link_libraries(rfidsim_families PRIVATE rfidsim_${family})
endforeach()
