//! Street maps, and the contacts of any scenario.

use crate::support::*;

/// A road 0.01° long on the equator, a footway on from its end, and a river.
const OSM: &str = "<osm version='0.6'>
<node id='1' lat='0' lon='0'/><node id='2' lat='0' lon='0.01'/><node id='3' lat='0.01' lon='0.01'/><node id='4' lat='0.5' lon='0'/>
<way id='1'><nd ref='1'/><nd ref='2'/><nd ref='99'/><nd ref='4'/><tag k='highway' v='primary_link'/><tag k='oneway' v='yes'/></way>
<way id='2'><nd ref='2'/><nd ref='3'/><tag k='highway' v='footway'/></way>
<way id='3'><nd ref='1'/><nd ref='4'/><tag k='waterway' v='river'/></way>
<way id='4' action='delete'><nd ref='3'/><nd ref='4'/><tag k='highway' v='primary'/></way>
</osm>";

const GEOJSON: &str = r#"{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"highway": "primary_link"}, "geometry": {"type": "LineString", "coordinates": [[0, 0], [0.01, 0]]}},
{"type": "Feature", "properties": {"highway": "footway"}, "geometry": {"type": "MultiLineString", "coordinates": [[[0.01, 0], [0.01, 0.01]]]}},
{"type": "Feature", "properties": {"waterway": "river"}, "geometry": {"type": "LineString", "coordinates": [[0, 0], [0, 0.5]]}},
{"type": "Feature", "properties": null, "geometry": {"type": "Point", "coordinates": [1, 1]}}]}"#;

/// The same map in the protocol buffers of PBF, uncompressed.
fn pbf() -> Vec<u8> {
    fn varint(number: u64) -> Vec<u8> {
        if number < 128 {
            vec![number as u8]
        } else {
            [vec![number as u8 | 128], varint(number >> 7)].concat()
        }
    }
    let bytes = |field: u64, bytes: &[u8]| {
        [&varint(field << 3 | 2), &varint(bytes.len() as u64), bytes].concat()
    };
    let number = |field: u64, number: u64| [varint(field << 3), varint(number)].concat();
    let deltas = |field, values: &[i64]| {
        let steps =
            values.iter().zip([0].iter().chain(values)).map(|(value, before)| value - before);
        bytes(
            field,
            &Vec::from_iter(steps.flat_map(|step| varint(((step << 1) ^ (step >> 63)) as u64))),
        )
    };
    let blob = |kind: &str, block: &[u8]| {
        let body = bytes(1, block);
        let header = [bytes(1, kind.as_bytes()), number(3, body.len() as u64)].concat();
        [&(header.len() as u32).to_be_bytes()[..], &header, &body].concat()
    };
    let words = ["", "highway", "primary_link", "footway", "waterway", "river"]
        .map(|word| bytes(1, word.as_bytes()));
    let nodes = [
        deltas(1, &[1, 2, 3, 4]),
        deltas(8, &[0, 0, 100_000, 5_000_000]),
        deltas(9, &[0, 100_000, 100_000, 0]),
    ];
    let way = |id, key, value, nodes: &[i64]| {
        bytes(3, &[number(1, id), bytes(2, &[key]), bytes(3, &[value]), deltas(8, nodes)].concat())
    };
    let ways = [way(1, 1, 2, &[1, 2, 99, 4]), way(2, 1, 3, &[2, 3]), way(3, 4, 5, &[1, 4])];
    let block =
        [bytes(1, &words.concat()), bytes(2, &bytes(2, &nodes.concat())), bytes(2, &ways.concat())];
    [blob("OSMHeader", &bytes(4, b"DenseNodes")), blob("OSMData", &block.concat())].concat()
}

/// A walker on the map, and a kiosk at the road's start.
const WALK: &str = "[scenario]\nkind = 'groups'\nduration = '10 h'\n\
[[scenario.group]]\nname = 'walker'\nkind = 'streets'\npath = 'map'\norigin = [0, 0]\nnodes = 1\nspeed = '10 m/s'\nrange = '100 m'\n\
[[scenario.group]]\nname = 'kiosk'\nkind = 'stationary'\nnodes = 1\nat = [['0 m', '0 m']]\nrange = '100 m'\n";

/// The times from leaving the kiosk to coming back, to the second.
fn absences(map: &[u8], ways: &str) -> std::collections::BTreeSet<i64> {
    let lab = Lab::with(&[&WALK.replace("origin", &format!("ways = {ways}\norigin"))]);
    lab.write("map", map).ok(&["trace", "convert", "x.toml", "--out", "t.csv"]);
    let rows = lab.rows("t.csv");
    rows.windows(2)
        .map(|pair| (pair[1].number("start") - pair[0].number("end")).round() as i64)
        .collect()
}

#[test]
fn every_map_format_gives_the_same_streets_by_kind_of_way() {
    // Each street is 1,112 m, so there and back out of range is 202 s, and the footway adds 222 s.
    for map in [OSM.as_bytes(), GEOJSON.as_bytes(), &pbf()] {
        for ways in ["['driving']", "['primary']", "['highway=primary_link']"] {
            assert_eq!(Vec::from_iter(absences(map, ways)), [202], "{ways}");
        }
        assert_eq!(Vec::from_iter(absences(map, "[]"))[..3], [202, 425, 647]);
    }
}

#[test]
fn what_a_map_has_beside_its_streets_is_named() {
    let lab = Lab::with(&[&WALK.replace("origin", "ways = ['driving', 'stepz']\norigin")]);
    let said = lab.write("map", OSM).ok(&["trace", "stats", "x.toml"]).err;
    for words in [
        "tags `oneway`",
        "highway `footway`",
        "lacks their nodes: 1",
        "other kinds left out: 2",
        "deleted",
        "`stepz`",
    ] {
        assert!(said.contains(words), "{words}: {said}");
    }
    lab.write("map", &pbf()[..100]).fails(&["trace", "stats", "x.toml"], 2, &["cut short"]);
}

#[test]
fn the_contacts_of_any_scenario_can_be_exported_and_give_the_same_run() {
    let lab = Lab::with(&[
        &MEETINGS.replace("seeds = 3", "seeds = [5]"),
        "[[protocol]]\nkind = 'epidemic'\n",
    ]);
    let generated = lab.run(&[]);
    assert_eq!(lab.stats(&["x.toml"])["contacts"], generated[0].number("contacts") as u64);
    lab.ok(&["trace", "convert", "x.toml", "--out", "t.csv"]);
    let replay = "scenario={ kind = 'trace', path = 't.csv', start = '0 s', end = '2 h' }";
    assert_eq!(lab.run(&["--set", replay]), generated);
    lab.ok(&["trace", "stats", "x.toml", "--plot", "plots"]);
    assert!(lab.read("plots/contact-times.svg").contains("Inter-contact time"));
    lab.fails(&["trace", "convert", "x.toml", "--out", "x.toml"], 2, &["itself"]);
}
