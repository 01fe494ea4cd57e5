rfidd_test(nur_wire_test SOURCES frame_test.cpp recorded_test.cpp wire_test.cpp
           LIBRARIES rfidd_nur_wire test_support)
