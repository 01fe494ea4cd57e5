rfidd_test(indy_wire_test SOURCES wire_test.cpp LIBRARIES rfidd_indy_wire test_support)
