#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "common/vectors/vector.h"

namespace coppice::storage {

inline constexpr uint32_t block_rows = 1U << 16;

/// What is known about a block without reading it. `min` and `max` use the order of common/types/ordering.h, and are
/// NULL if every row is NULL. Long text is truncated, so they are only bounds and need not occur in the block.
struct ZoneMap {
  Value min;
  Value max;
  uint32_t null_count = 0;
};

/// Up to block_rows values of one column, in the form that the cache holds and the kernels read. On disk a block is
/// packed more tightly.
///
/// In the two coded forms each row has a code of 1, 2 or 4 bytes, and codes sort in the order of their values. Values
/// use the codes below `code_count`. NULL uses `code_count` itself, so a test for a range of codes excludes NULLs at no
/// cost. `code_count` is less than 2^31 and, if the block has a NULL, fits in the code's width.
struct Block {
  enum class Form : uint8_t {
    Offsets,     ///< the value is `base` + code; used for Physical::Int64 whenever the range allows it
    Dictionary,  ///< the value is `values[code]`; `values` is strictly ascending and has no NULL
    Plain,       ///< the value is `values[row]`
  };

  Type type;
  Form form = Form::Plain;
  uint8_t code_width = 0;
  bool has_nulls = false;
  uint32_t rows = 0;
  uint32_t code_count = 0;
  int64_t base = 0;
  std::shared_ptr<std::byte> codes;  ///< from allocate_shared_bytes, so it is padded
  Vector values;

  bool is_coded() const { return form != Form::Plain; }

  /// Calls `action` with the codes as a pointer to uint8_t, uint16_t or uint32_t.
  template <typename Action>
  decltype(auto) with_codes(Action&& action) const {
    if (code_width == 1) return action(reinterpret_cast<const uint8_t*>(codes.get()));
    if (code_width == 2) return action(reinterpret_cast<const uint16_t*>(codes.get()));
    return action(reinterpret_cast<const uint32_t*>(codes.get()));
  }

  /// These decode `count` rows starting at `first`, or the selected rows. The result may outlive the block.
  Vector read(uint32_t first, uint32_t count) const;
  Vector gather(Rows selection) const;

  size_t bytes() const;
};

using BlockPtr = std::shared_ptr<const Block>;

/// Encodes 1 to block_rows values in the best form. The block keeps none of their memory alive.
Block encode_block(const Vector& values);

}  // namespace coppice::storage
