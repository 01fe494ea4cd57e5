rfidd_test(rfidsim_indy_test SOURCES dialog_test.cpp reader_test.cpp switches_test.cpp tag_command_test.cpp
           LIBRARIES rfidsim_indy rfidsim_test_support)
