rfidd_test(rfidsim_gen2_test SOURCES door_test.cpp field_test.cpp tag_test.cpp LIBRARIES rfidsim_door)
