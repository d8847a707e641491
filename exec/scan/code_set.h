#pragma once

#include <cstdint>
#include <vector>

#include "common/vectors/bitset.h"
#include "exec/scan/kernels.h"
#include "exec/scan/selection.h"

namespace coppice::exec {

/// The codes of one block that pass a test. A few ranges are compared directly, and more are looked up in a bit set.
class CodeSet {
 public:
  /// Ranges come in ascending order, and do not overlap.
  void add(uint32_t first, uint32_t last);

  /// The codes are ascending.
  static CodeSet of(Rows codes);

  void keep(const storage::Block& block, Selection& selection) const;

  /// For a block of any length. `mask` has a bit for each row.
  void keep(const storage::Block& block, uint64_t* mask) const;

 private:
  bool has_few_ranges() const;
  Bitset as_bits() const;

  std::vector<CodeRange> ranges_;
};

void keep_code_bits(const storage::Block& block, CodeBits bits, Selection& selection);

}  // namespace coppice::exec
