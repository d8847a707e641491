#pragma once

#include "storage/store.h"
#include "tuning/workload.h"

// Saves the recorded workload in the data folder. The file only guides tuning, so losing it loses no data.
namespace coppice::tuning {

void save_workload(storage::Store& store, const Workload& workload);

/// Does nothing if the file does not exist. Throws `data_corrupted` if it is damaged.
void load_workload(storage::Store& store, Workload& workload);

}  // namespace coppice::tuning
