rfidd_test(rfidsim_nur_test
  SOURCES access_test.cpp control_test.cpp inventory_test.cpp loader_test.cpp modules_test.cpp recordings_test.cpp
          switches_test.cpp
  LIBRARIES rfidsim_nur rfidsim_test_support)
