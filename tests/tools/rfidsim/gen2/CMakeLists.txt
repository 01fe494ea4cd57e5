rfidd_test(rfidsim_gen2_test SOURCES field_test.cpp tag_test.cpp LIBRARIES rfidsim_gen2)
