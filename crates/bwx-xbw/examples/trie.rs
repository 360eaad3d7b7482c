//! Prints the XBW tables of four strings, and the trie that they hold.

use bwx_xbw::bwx_core::{Alphabet, Strings};
use bwx_xbw::{Node, Xbw, bwx_bwt};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let strings = Strings::from_letters(Alphabet::Bytes, ["abaa", "abba", "baba", "bbaa"])?;
    let (xbw, _) = Xbw::from_bwt(&bwx_bwt::construct(strings)?)?;

    let letter = |symbol| char::from(Alphabet::Bytes.decode(symbol).unwrap_or(b'$'));
    println!("XBWT {}", xbw.labels().iter().map(letter).collect::<String>());
    println!("XBWD {:?}", xbw.group_sizes().collect::<Vec<_>>());
    print_subtree(xbw.root());
    Ok(())
}

fn print_subtree(node: Node) {
    let (indent, path) = ("  ".repeat(node.depth()), node.path());
    println!("{indent}{} \"{}\", leaves: {}", node.index(), path.escape_ascii(), node.leaf_count());
    node.children().for_each(print_subtree);
}
