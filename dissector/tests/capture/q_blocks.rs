//! Q-Block1 and Q-Block2 (RFC 9177), whose blocks are sent at once and may come in any order.

use captures::Coap;
use dissector::Outcome;

use crate::driver::*;

const ORDERS: [[usize; 3]; 6] = [
    [0, 1, 2],
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
];

/// Each block has its number as its token.
fn send_upload(wire: &mut Wire, numbers: &[usize]) {
    let whole = put("/c", &named(&long_name("a", 3))).option(option::REQUEST_TAG, b"t");
    for number in numbers {
        let block = block_in(option::Q_BLOCK1, &whole, *number, BLOCK);
        wire.send(block.separate(wire.frames.len() as u16, &[*number as u8]));
    }
}

fn download(numbers: &[usize]) -> Reading {
    let whole = data(&named(&long_name("a", 3))).option(option::ETAG, b"e");
    let mut wire = Wire::new();
    wire.send(get("/c").number(option::Q_BLOCK2, 0).separate(1, b"q"));
    for number in numbers {
        let block = block_in(option::Q_BLOCK2, &whole, *number, BLOCK);
        wire.send(block.separate(wire.frames.len() as u16, b"q"));
    }
    wire.read()
}

#[test]
fn the_response_to_an_upload_may_have_any_blocks_token() {
    for order in ORDERS {
        for token in 0..3 {
            let mut wire = Wire::new();
            send_upload(&mut wire, &order);
            let reading = wire.send(changed().separate(9, &[token])).read();
            let case = format!("{order:?}, token {token}");
            assert_eq!(reading.values(), known_name(&long_name("a", 3)), "{case}");
            assert_eq!(reading.findings(), NONE, "{case}");
        }
    }
}

#[test]
fn the_blocks_of_a_download_may_come_in_any_order() {
    for order in ORDERS {
        let reading = download(&order);
        assert_eq!(
            reading.values(),
            known_name(&long_name("a", 3)),
            "{order:?}"
        );
        assert_eq!(reading.findings(), NONE, "{order:?}");
    }
}

#[test]
fn a_block_that_never_comes_is_named() {
    assert_eq!(
        download(&[0, 2]).messages(),
        ["This is the last block, but the transfer lacks block 1"]
    );
}

#[test]
fn asking_for_missing_blocks_refuses_nothing() {
    const MISSING_BLOCKS: u16 = 272;
    let mut wire = Wire::new();
    send_upload(&mut wire, &[0, 2]);
    let ask = Coap::response(408).content(MISSING_BLOCKS, &[1]);
    wire.send(ask.separate(8, &[2]));
    send_upload(&mut wire, &[1]);
    let reading = wire.send(changed().separate(9, &[1])).read();
    assert_eq!(reading.values(), known_name(&long_name("a", 3)));
    assert_eq!(reading.outcomes.last(), Some(&(4, Outcome::Accepted)));
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn an_upload_without_a_response_is_in_doubt_once() {
    let mut wire = Wire::new();
    send_upload(&mut wire, &[0, 2, 1]);
    let reading = wire.read();
    assert_eq!(reading.values(), NONE);
    assert_eq!(reading.findings(), ["3 coreconf.no_response"]);
}

#[test]
fn an_accepted_upload_whose_last_block_was_not_captured_leaves_no_stale_value() {
    let mut wire = Wire::new();
    wire.exchange(get("/c"), data(&named("old")));
    send_upload(&mut wire, &[0, 1]);
    let reading = wire.send(changed().separate(9, &[1])).read();
    assert_eq!(reading.values(), NONE);
    assert_eq!(
        reading.findings(),
        ["4 coreconf.incomplete", "5 yangcbor.unknown_write"]
    );
}
