rfidd_test(rfidsim_mercury_test SOURCES module_test.cpp reading_test.cpp recordings_test.cpp
           LIBRARIES rfidsim_mercury rfidsim_test_support)
