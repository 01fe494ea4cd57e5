rfidd_test(m100_wire_test SOURCES wire_test.cpp LIBRARIES rfidd_m100_wire test_support)
