rfidd_test(rfidsim_ex10_test
  SOURCES access_test.cpp configuration_test.cpp firmware_test.cpp framing_test.cpp inventory_test.cpp
          switches_test.cpp
  LIBRARIES rfidsim_ex10 rfidsim_test_support)
