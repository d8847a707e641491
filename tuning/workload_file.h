#pragma once

#include "storage/store.h"
#include "tuning/workload.h"

// The recorded workload's file in the data folder. It is only advice, so losing it loses no data.
namespace coppice::tuning {

void save_workload(storage::Store& store, const Workload& workload);

/// Does nothing where there is no file. Throws XX001 for a damaged one.
void load_workload(storage::Store& store, Workload& workload);

}  // namespace coppice::tuning
