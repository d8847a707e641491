coppice_library(star coppice_storage)
