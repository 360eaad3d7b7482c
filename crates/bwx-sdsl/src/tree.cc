#include "bwx-sdsl/src/tree.h"

#include <mutex>
#include <ostream>
#include <sdsl/wavelet_trees.hpp>
#include <streambuf>

#include "bwx-sdsl/src/bridge.rs.h"

namespace bwx {
namespace {

// Hands whatever is written to a Rust writer.
class SinkBuffer final : public std::streambuf {
 public:
  explicit SinkBuffer(Sink& sink) : sink_(sink) {}

 private:
  std::streamsize xsputn(const char* bytes, std::streamsize count) override {
    const auto* first = reinterpret_cast<const std::uint8_t*>(bytes);
    return put(sink_, {first, static_cast<std::size_t>(count)}) ? count : 0;
  }

  int_type overflow(int_type next) override {
    if (next == traits_type::eof()) return traits_type::not_eof(next);
    const char byte = traits_type::to_char_type(next);
    return xsputn(&byte, 1) == 1 ? next : traits_type::eof();
  }

  Sink& sink_;
};

template <class Wavelet>
class TreeOf final : public Tree {
 public:
  template <class Code>
  TreeOf(const Code* first, const Code* last) : wavelet_(first, last) {}

  std::size_t rank(std::uint16_t code, std::size_t position) const noexcept override {
    return wavelet_.rank(position, code);
  }

  std::size_t select(std::uint16_t code, std::size_t number) const noexcept override {
    return wavelet_.select(number + 1, code);
  }

  Occurrence occurrence_at(std::size_t position) const noexcept override {
    const auto [number, code] = wavelet_.inverse_select(position);
    return {static_cast<std::uint16_t>(code), number};
  }

  std::size_t size_in_bytes() const override { return sdsl::size_in_bytes(wavelet_); }

  void serialize(Sink& sink) const override {
    SinkBuffer buffer(sink);
    std::ostream out(&buffer);
    out.exceptions(std::ios::badbit | std::ios::failbit);
    wavelet_.serialize(out);
  }

 private:
  Wavelet wavelet_;
};

// sdsl names its in-memory scratch files from a counter that is not atomic.
std::mutex construction;

template <class Huffman, class Code>
std::unique_ptr<Tree> build(rust::Slice<const Code> codes, bool run_length) {
  using Bits = sdsl::sd_vector<>;
  using RunLength = sdsl::wt_rlmn<Bits, Bits::rank_1_type, Bits::select_1_type, Huffman>;
  const std::lock_guard<std::mutex> lock(construction);
  const Code* first = codes.data();
  if (run_length) return std::make_unique<TreeOf<RunLength>>(first, first + codes.size());
  return std::make_unique<TreeOf<Huffman>>(first, first + codes.size());
}

}  // namespace

std::unique_ptr<Tree> tree_of_bytes(rust::Slice<const std::uint8_t> codes, bool run_length) {
  return build<sdsl::wt_huff<>>(codes, run_length);
}

std::unique_ptr<Tree> tree_of_integers(rust::Slice<const std::uint16_t> codes, bool run_length) {
  return build<sdsl::wt_huff_int<>>(codes, run_length);
}

}  // namespace bwx
