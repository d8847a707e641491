#pragma once

// The costs of bitmap operations, in nanoseconds on one core. Choosing a codec, choosing how to combine bitmaps and
// estimating a formula all use these, so that their decisions agree. bench/bitmaps times the operations behind them.
namespace coppice::index::bitmap_cost {

/// ORing a stored bitmap into uncompressed words: per 64-bit word of Codec::Plain, per set bit of Codec::Positions, and
/// per atom of a run-length codec.
inline constexpr double decode_word = 0.45;
inline constexpr double decode_position = 0.7;
inline constexpr double decode_atom = 1.6;

/// Merging two bitmaps in compressed form: a fixed cost, and a cost per atom of the inputs.
inline constexpr double start_merge = 150;
inline constexpr double merge_atom = 5;

/// One pass over an accumulator, per 64-bit word.
inline constexpr double accumulator_pass_word = 0.15;

/// Finding one segment's bitmap in the cache.
inline constexpr double fetch = 150;

/// The charge per byte for a bitmap that is not cached. Reading a byte from disk takes about a nanosecond, but it then
/// serves many queries. If one query paid the full cost, a better bitmap would never be fetched while worse ones are
/// cached.
inline constexpr double uncached_byte = 0.05;

/// The price of space when a codec is chosen: saving one byte, on disk and in the cache, is worth this much extra time
/// on each read.
inline constexpr double stored_byte = 0.1;

}  // namespace coppice::index::bitmap_cost
