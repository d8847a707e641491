coppice_library(exec coppice_planner)
