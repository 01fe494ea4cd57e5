rfidd_system_test(sharing_test
  deadline_test.cpp inventory_test.cpp long_call_test.cpp order_test.cpp pulse_test.cpp reload_test.cpp scan_test.cpp)
