rfidd_system_test(variants_test export_test.cpp refusal_test.cpp)
add_dependencies(variants_test rfidctl)
