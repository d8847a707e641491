coppice_library(proto coppice_engine)
