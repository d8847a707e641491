# The libFuzzer targets, which scripts/fuzz runs.
function(coppice_fuzzer name source library)
  add_executable(fuzz_${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(fuzz_${name} PRIVATE coppice_${library})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endfunction()

foreach(format IN ITEMS csv json parquet)
  coppice_fuzzer(${format} readers.cpp ingest)
  target_compile_definitions(fuzz_${format} PRIVATE FUZZED_FORMAT="${format}")
endforeach()
coppice_fuzzer(sql sql.cpp planner)
