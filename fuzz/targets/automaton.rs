#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bwx_fuzz::on_one_thread(
    bwx_fuzz::automaton::check,
    data
));
