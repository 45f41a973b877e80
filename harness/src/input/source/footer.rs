//! A walk over a Parquet file's footer. Its reader sets memory aside for whatever count it finds
//! there, and a damaged count would end the program.

use super::extent::Extent;
use std::io::{self, Read};

/// Types of Thrift's compact protocol.
const STRUCT: u8 = 12;
const DEEPEST: usize = 32;

pub(super) fn check(bytes: &Extent) -> io::Result<()> {
    let damaged = || io::Error::other("its footer is damaged or cut short");
    let (mut length, mut footer) = ([0; 4], Vec::new());
    let end = bytes.len().checked_sub(8).ok_or_else(damaged)?;
    bytes.part(end, 4)?.open()?.read_exact(&mut length)?;
    let length = u32::from_le_bytes(length).into();
    let start = end.checked_sub(length).filter(|_| length < crate::limits::DOCUMENT_BYTES);
    bytes.part(start.ok_or_else(damaged)?, length)?.open()?.read_to_end(&mut footer)?;
    skip(&mut &footer[..], STRUCT, 0).ok_or_else(damaged)
}

fn number(bytes: &mut &[u8]) -> Option<usize> {
    let length = bytes.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
    let groups = bytes.split_off(..length)?.iter().rev();
    Some(groups.fold(0, |number, byte| number << 7 | usize::from(byte & 0x7f)))
}

/// Passes one value, unless it runs past the end.
fn skip(bytes: &mut &[u8], kind: u8, depth: usize) -> Option<()> {
    match kind {
        _ if depth > DEEPEST => None,
        1..=3 => bytes.split_off_first().and(Some(())),
        4..=6 => number(bytes).map(drop),
        7 => bytes.split_off(..8).and(Some(())),
        8 => number(bytes).and_then(|length| bytes.split_off(..length)).and(Some(())),
        9 | 10 => {
            let head = *bytes.split_off_first()?;
            let count = if head >> 4 == 15 { number(bytes)? } else { usize::from(head >> 4) };
            (0..count).try_for_each(|_| skip(bytes, head & 15, depth + 1))
        }
        STRUCT => loop {
            let head @ 1.. = *bytes.split_off_first()? else { return Some(()) };
            if head >> 4 == 0 {
                number(bytes)?;
            }
            // A field that is true or false says so in its head.
            if head & 15 > 2 {
                skip(bytes, head & 15, depth + 1)?;
            }
        },
        _ => None,
    }
}
