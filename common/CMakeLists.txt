find_package(Threads REQUIRED)
coppice_library(common Threads::Threads cctz fmt hwy xxhash)

# A small query spends a quarter of its time in glibc's allocator, and more once a build has fragmented the heap.
if(NOT COPPICE_SANITIZERS)
  find_library(JEMALLOC_LIBRARY jemalloc_pic REQUIRED)
  target_link_libraries(coppice_common PUBLIC ${JEMALLOC_LIBRARY})
  set_source_files_properties(runtime/allocator.cpp PROPERTIES COMPILE_DEFINITIONS COPPICE_JEMALLOC)
endif()
