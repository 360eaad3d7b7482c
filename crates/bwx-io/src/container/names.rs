//! Names, each as the length of the start that it shares with the one before, and the rest.

use bwx_core::Names;
use bwx_core::internal::varint;

use super::Result;
use super::payload::Payload;

/// The shared length takes one byte, which also bounds how far a file can expand.
const MAX_SHARED: usize = u8::MAX as usize;

pub(super) fn encode(names: &Names) -> Vec<Vec<u8>> {
    let mut out = Vec::new();
    varint::put(&mut out, names.len());
    let mut previous: &[u8] = &[];
    for name in names.iter() {
        let shared = previous.iter().zip(name).take(MAX_SHARED).take_while(|(a, b)| a == b).count();
        out.push(shared as u8);
        varint::put(&mut out, name.len() - shared);
        out.extend_from_slice(&name[shared..]);
        previous = name;
    }
    vec![out]
}

pub(super) fn decode(mut payload: Payload) -> Result<Names> {
    let count = payload.varint()?;
    let (mut names, mut name, mut memory) = (Names::default(), Vec::new(), 0);
    for _ in 0..count {
        let shared = usize::from(payload.byte()?);
        if shared > name.len() {
            return Err(payload.damaged("continues a name from past its end"));
        }
        name.truncate(shared);
        name.extend_from_slice(payload.part()?.rest());
        memory += name.len() + size_of::<usize>();
        payload.expect_memory(memory)?;
        names.push(&name);
    }
    payload.expect_end()?;
    Ok(names)
}
