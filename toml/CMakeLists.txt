add_library(rfidd_toml STATIC table.cpp)
target_link_libraries(rfidd_toml PUBLIC rfidd_vocabulary PRIVATE tomlplusplus::tomlplusplus)
