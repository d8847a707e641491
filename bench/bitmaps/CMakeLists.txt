add_executable(bitmap_experiments EXCLUDE_FROM_ALL main.cpp bins.cpp codecs.cpp cuts.cpp slices.cpp)
target_link_libraries(bitmap_experiments PRIVATE coppice_index roaring)
