//! Finding keys in a trie or an automaton.
