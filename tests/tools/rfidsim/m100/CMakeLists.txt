rfidd_test(rfidsim_m100_test
  SOURCES access_test.cpp inventory_test.cpp module_test.cpp recordings_test.cpp
  LIBRARIES rfidsim_m100 rfidsim_test_support)
