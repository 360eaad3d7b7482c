// `load TYPE FILE` opens a tree with sdsl's own loader, and prints each row's code and rank.
#include <iostream>
#include <sdsl/wavelet_trees.hpp>
#include <string>

using namespace sdsl;

template <class Wavelet>
int print(const std::string& file) {
  Wavelet tree;
  if (!load_from_file(tree, file)) return 1;
  for (std::size_t row = 0; row < tree.size(); ++row) {
    const auto rank = tree.rank(row, tree[row]);
    if (tree.select(rank + 1, tree[row]) != row) return 1;
    std::cout << +tree[row] << ' ' << rank << '\n';
  }
  return 0;
}

int main(int, char** arguments) {
  using Bits = sd_vector<>;
  const std::string type = arguments[1], file = arguments[2];
  if (type == "Huffman") return print<wt_huff<>>(file);
  if (type == "RunLength") return print<wt_rlmn<>>(file);
  if (type == "HuffmanInt") return print<wt_huff_int<>>(file);
  return print<wt_rlmn<Bits, Bits::rank_1_type, Bits::select_1_type, wt_huff_int<>>>(file);
}
