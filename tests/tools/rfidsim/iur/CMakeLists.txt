find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)

rfidd_test(rfidsim_iur_test
  SOURCES air_test.cpp auto_read_test.cpp control_test.cpp crypto_test.cpp host.cpp host_mode_test.cpp
          recordings_test.cpp refusal_test.cpp variant_test.cpp
  LIBRARIES rfidsim_iur rfidsim_test_support OpenSSL::Crypto)
