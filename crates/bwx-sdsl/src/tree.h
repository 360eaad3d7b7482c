// One interface over sdsl's wavelet trees. It checks no argument: bridge.rs does.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "rust/cxx.h"

namespace bwx {

struct Occurrence;
struct Sink;

class Tree {
 public:
  virtual ~Tree() = default;
  virtual std::size_t rank(std::uint16_t code, std::size_t position) const noexcept = 0;
  virtual std::size_t select(std::uint16_t code, std::size_t number) const noexcept = 0;
  virtual Occurrence occurrence_at(std::size_t position) const noexcept = 0;
  virtual std::size_t size_in_bytes() const = 0;
  virtual void serialize(Sink& sink) const = 0;
};

std::unique_ptr<Tree> tree_of_bytes(rust::Slice<const std::uint8_t> codes, bool run_length);
std::unique_ptr<Tree> tree_of_integers(rust::Slice<const std::uint16_t> codes, bool run_length);

}  // namespace bwx
