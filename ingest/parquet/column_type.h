#pragma once

#include <string>

#include "common/vectors/vector.h"
#include "ingest/parquet/encodings.h"
#include "ingest/parquet/metadata.h"

// From Parquet's types and values to ours.
namespace coppice::ingest::parquet {

/// Throws 0A000, naming the column, where none fits.
Type type_of(const ColumnSchema& column);

/// `type` is type_of(column). A value that the type cannot hold comes out as one that `fits_type` refuses.
Vector to_vector(const ColumnSchema& column, Type type, const StoredValues& stored);

/// Whether the value, which is not NULL, is in its type's range, and for text whether it is UTF-8.
bool fits_type(const Vector& values, size_t row);

/// The same for all the values, where none is NULL.
bool all_fit_type(const Vector& values);

}  // namespace coppice::ingest::parquet
