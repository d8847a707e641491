#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "common/vectors/vector.h"

namespace coppice::storage {

inline constexpr uint32_t block_rows = 1U << 16;

/// What is known of a block without reading it. `min` and `max` follow common/types/ordering.h, and are NULL where all
/// rows are. Long text is cut short, so that they are bounds and need not be values of the block.
struct ZoneMap {
  Value min;
  Value max;
  uint32_t null_count = 0;
};

/// One column of up to block_rows rows, as the cache holds it and the kernels read it. On disk it is packed tighter.
///
/// In the two coded forms each row has a code of 1, 2 or 4 bytes, and codes sort as their values do. Values have the
/// codes below `code_count` and NULL has the code `code_count` itself, so a range of codes leaves NULLs out for free.
/// `code_count` is below 2^31, and fits the width where the block has a NULL.
struct Block {
  enum class Form : uint8_t {
    Offsets,     ///< the value is `base` + code; only for Physical::Int64, and used wherever the range allows it
    Dictionary,  ///< the value is `values[code]`; `values` ascends and has no NULL and no repeat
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

  /// The values of `count` rows from `first`, and of chosen rows. The result may outlive the block.
  Vector read(uint32_t first, uint32_t count) const;
  Vector gather(Rows selection) const;

  size_t bytes() const;
};

using BlockPtr = std::shared_ptr<const Block>;

/// The best form for 1 to block_rows values. It holds on to none of their memory.
Block encode_block(const Vector& values);

}  // namespace coppice::storage
