add_library(rfidsim_mercury STATIC access.cpp control.cpp flash.cpp frame.cpp model.cpp module.cpp pins.cpp radio.cpp
                                   records.cpp requests.cpp search.cpp settings.cpp)
target_link_libraries(rfidsim_mercury PUBLIC rfidsim_keys PRIVATE fmt::fmt)
