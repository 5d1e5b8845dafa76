# With Clang and -DCMAKE_CXX_FLAGS=-fsanitize=fuzzer-no-link,address,undefined:
#   cmake --build build-fuzz --target fuzz_readers && build-fuzz/tests/fuzz/fuzz_readers FOLDER
add_executable(fuzz_readers EXCLUDE_FROM_ALL fuzz_readers.cpp)
target_link_libraries(fuzz_readers PRIVATE test_harness)
target_link_options(fuzz_readers PRIVATE -fsanitize=fuzzer)
