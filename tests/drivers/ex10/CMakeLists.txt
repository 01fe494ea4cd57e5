rfidd_test(ex10_wire_test SOURCES framing_test.cpp messages_test.cpp settings_test.cpp LIBRARIES rfidd_ex10_wire)
