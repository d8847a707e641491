#include "index/cube/build/dictionary.h"

#include <algorithm>
#include <numeric>

#include "common/types/hash.h"
#include "common/types/ordering.h"
#include "common/vectors/text_arena.h"

namespace coppice::index::cube {
namespace {

/// Numbers the values as they come, and sorts only the distinct ones.
template <typename T>
class HashingBuilder final : public DictionaryBuilder {
 public:
  explicit HashingBuilder(Type type) : type_(type) {}

  void add(const Vector& values) override {
    const T* data = values.data<T>();
    const size_t first = codes_.size();
    codes_.resize(first + values.size());
    uint32_t* codes = codes_.data() + first;
    for (size_t row = 0; row < values.size(); ++row) {
      if (values.is_null(row)) {
        codes[row] = no_row;
        has_null_ = true;
      } else if (row > 0 && codes[row - 1] != no_row && is_repeat(data[row], data[row - 1])) {
        codes[row] = codes[row - 1];
      } else {
        codes[row] = number_of(data[row]);
      }
    }
  }

  EncodedValues finish() override {
    const auto count = static_cast<uint32_t>(values_.size());
    Codes order(count);
    std::iota(order.begin(), order.end(), 0U);
    std::sort(order.begin(), order.end(),
              [&](uint32_t a, uint32_t b) { return three_way(values_[a], values_[b]) < 0; });
    Vector dictionary(type_, count + has_null_);
    dictionary.set_text_owner(text_);
    Codes code_of_number(count);
    for (uint32_t code = 0; code < count; ++code) {
      dictionary.mutable_data<T>()[code] = values_[order[code]];
      code_of_number[order[code]] = code;
    }
    if (has_null_) {
      dictionary.mutable_data<T>()[count] = T{};
      dictionary.mutable_nulls()[count] = 1;
    }
    for (uint32_t& code : codes_) code = code == no_row ? count : code_of_number[code];
    return {std::move(dictionary), std::move(codes_)};
  }

 private:
  static constexpr bool is_text = std::is_same_v<T, std::string_view>;

  static bool is_repeat(T a, T b) {
    if constexpr (is_text) {
      return a.data() == b.data() && a.size() == b.size();
    } else {
      return a == b;
    }
  }

  uint32_t& slot_of(T value) {
    const size_t mask = slots_.size() - 1;
    size_t slot = hash_of(value) & mask;
    while (slots_[slot] != no_row && comparable(values_[slots_[slot]]) != comparable(value)) slot = (slot + 1) & mask;
    return slots_[slot];
  }

  uint32_t number_of(T value) {
    uint32_t& slot = slot_of(value);
    if (slot != no_row) return slot;
    if constexpr (is_text) value = text_->add(value);
    const uint32_t number = slot = static_cast<uint32_t>(values_.size());
    values_.push_back(value);
    if (values_.size() * 3 > slots_.size()) {
      slots_.assign(slots_.size() * 2, no_row);
      for (uint32_t known = 0; known <= number; ++known) slot_of(values_[known]) = known;
    }
    return number;
  }

  Type type_;
  std::shared_ptr<TextArena> text_ = is_text ? std::make_shared<TextArena>() : nullptr;
  TrackedVector<T> values_;
  Codes slots_ = Codes(256, no_row);
  Codes codes_;
  bool has_null_ = false;
};

}  // namespace

std::unique_ptr<DictionaryBuilder> DictionaryBuilder::make(Type type) {
  return with_physical_type(type, [&]<typename T>() -> std::unique_ptr<DictionaryBuilder> {
    return std::make_unique<HashingBuilder<T>>(type);
  });
}

std::vector<ClosedRange> codes_in(const Vector& dictionary, const ValueSet& set) {
  const auto last = static_cast<int64_t>(dictionary.size()) - 1;
  if (last < 0 || !dictionary.is_null(last)) return set.positions_in(dictionary);
  std::vector<ClosedRange> codes = set.positions_in(dictionary.slice(0, last));
  if (set.has_null()) codes.push_back({last, last});
  return codes;
}

}  // namespace coppice::index::cube
