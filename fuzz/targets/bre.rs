#![no_main]

libfuzzer_sys::fuzz_target!(init: bwx_fuzz::use_one_thread(), |data: &[u8]| bwx_fuzz::exchange::bre(data));
