rfidd_test(iur_wire_test SOURCES frame_test.cpp replies_test.cpp requests_test.cpp LIBRARIES rfidd_iur_wire test_support)
