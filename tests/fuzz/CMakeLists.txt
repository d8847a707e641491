# The libFuzzer targets, which scripts/fuzz runs. They link only in its build, but every build lists them so that
# scripts/tidy checks their sources.
function(coppice_fuzzer name source library)
  add_executable(fuzz_${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(fuzz_${name} PRIVATE coppice_${library})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endfunction()

foreach(format IN ITEMS csv json parquet)
  coppice_fuzzer(${format} readers.cpp ingest)
  target_compile_definitions(fuzz_${format} PRIVATE FUZZED_FORMAT="${format}")
endforeach()
foreach(protocol IN ITEMS http postgres)
  coppice_fuzzer(${protocol} protocols.cpp server)
  target_compile_definitions(fuzz_${protocol} PRIVATE FUZZED_PROTOCOL="${protocol}")
endforeach()
coppice_fuzzer(sql sql.cpp engine)
coppice_fuzzer(replies replies.cpp proto)
target_link_libraries(fuzz_replies PRIVATE GTest::gtest)
