# Runs before project(). Where the default compiler is too old, as on Debian 12, choose clang++-19. A toolchain file
# is read later, and could not replace a compiler that is cached by then.
if(NOT DEFINED CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX}
   AND NOT CMAKE_TOOLCHAIN_FILE AND NOT DEFINED ENV{CMAKE_TOOLCHAIN_FILE})
  execute_process(COMMAND c++ -dumpversion OUTPUT_VARIABLE default_version ERROR_QUIET)
  if(NOT default_version VERSION_GREATER_EQUAL 13)
    find_program(CLANG_19 clang++-19)
    if(CLANG_19)
      set(CMAKE_CXX_COMPILER "${CLANG_19}" CACHE FILEPATH "C++ compiler")
    endif()
  endif()
endif()
