#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "common/bytes.h"
#include "index/cube/cells.h"
#include "storage/part_file.h"

// The stored form of cells. Integers are kept as their distance from the column's least, in as few bytes as will do.
namespace coppice::index::cube {

/// How many of the cells from `first` on make the next page.
size_t page_size(const Cells& cells, size_t first);

std::string encode_page(const Cells& cells, size_t first, size_t count, const std::vector<State>& states);
Cells decode_page(const storage::PartBytes& page, const std::vector<State>& states);

/// Columns of equal length. The reader's bytes must be padded, as those of a part are.
void write_code_columns(ByteWriter& out, const std::vector<Codes>& columns, size_t first, size_t count);
std::vector<Codes> read_code_columns(ByteReader& in);

}  // namespace coppice::index::cube
