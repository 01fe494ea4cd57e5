# The one list of reader families. Each is a folder that defines the target rfidd_NAME and `rfidd::NAME::family()`.
set(RFIDD_FAMILIES
  indy
  nur
  iur
  ex10
  m100
  mercury
)

add_subdirectory(common)

foreach(family IN LISTS RFIDD_FAMILIES)
  add_subdirectory(${family})
  string(APPEND declarations "namespace ${family} {\nFamily family();\n}\n")
  string(APPEND calls "${family}::family(), ")
endforeach()
configure_file(families.cpp.in families.cpp @ONLY)

list(TRANSFORM RFIDD_FAMILIES PREPEND rfidd_ OUTPUT_VARIABLE family_targets)
add_library(rfidd_drivers STATIC "${CMAKE_CURRENT_BINARY_DIR}/families.cpp")
target_link_libraries(rfidd_drivers PUBLIC rfidd_contract PRIVATE ${family_targets})
set(RFIDD_FAMILIES ${RFIDD_FAMILIES} PARENT_SCOPE)
