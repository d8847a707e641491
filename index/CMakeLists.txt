coppice_library(index coppice_star)
