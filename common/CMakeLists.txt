find_package(Threads REQUIRED)
coppice_library(common Threads::Threads fmt hwy xxhash)
