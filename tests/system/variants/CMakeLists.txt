rfidd_system_test(variants_test export_test.cpp refusal_test.cpp)
add_dependencies(variants_test rfidctl)

# A sample of the campaign. None of these seeds draws the slow EX10, whose tests take minutes.
add_test(NAME VariantsSample COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/campaign" --build "${PROJECT_BINARY_DIR}" --switches=
                                     --seed 7 --mixtures 3 --share 20 --jobs 2)
set_tests_properties(VariantsSample PROPERTIES PROCESSORS 3 COST 100 TIMEOUT 900)
