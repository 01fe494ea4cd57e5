rfidd_test(vocabulary_test SOURCES vocabulary_test.cpp LIBRARIES rfidd_vocabulary)
rfidd_test(gs1_test SOURCES gs1_forms_test.cpp gs1_test.cpp LIBRARIES rfidd_vocabulary)
rfidd_test(link_test SOURCES link_test.cpp LIBRARIES rfidd_contract)
