//! Recorded movement, with meetings worked by hand.

use crate::support::*;

fn lab(keys: &str, content: &str) -> Lab {
    let lab = Lab::with(&["[scenario]\nkind = 'recording'\npath = 't'\nrange = '50 m'\n", keys]);
    lab.write("t", content);
    lab
}

#[track_caller]
fn contacts(keys: &str, content: &str) -> String {
    rounded(&lab(keys, content).ok(&["trace", "convert", "x.toml"]).out)
}

/// A degree of latitude on the sphere.
const DEGREE: f64 = 111_195.08;

#[test]
fn every_format_gives_the_same_passing_under_the_files_own_names() {
    // `car` passes `bus` northwards at 10 m/s from 500 m away, so is within 50 m from 45 s to 55 s.
    let north = |metres: f64| 50.0 + metres / DEGREE;
    let (start, middle, end) = (north(0.0), north(500.0), north(1000.0));
    let step = |time, car: f64, bus: f64, x| {
        format!(
            "<timestep time='{time}'><vehicle id='car' x='{x}' y='{car}' speed='1'/><person id='bus' x='{x}' y='{bus}'/></timestep>"
        )
    };
    let track = |name, from, to| {
        format!(
            "<trk><name>{name}</name><trkseg>{}</trkseg></trk>",
            gpx_points(&[(0, from), (100, to)])
        )
    };
    for (keys, content) in [
        ("", "$node_(bus) set X_ 0\n$node_(bus) set Y_ 500\n$node_(car) set X_ 0\n$node_(car) set Y_ 0\n$ns_ at 0 \"\\$node_(car) setdest 0 1000 10\"\n".into()),
        ("", "0 100 0 0 0 1000\n0 bus 0 500\n0 car 0 0\n100 bus 0 500\n100 car 0 1000\n".into()),
        ("coordinates = 'degrees'", format!("0 100 8 8 50 51\n0 bus 8 {middle}\n0 car 8 {start}\n100 bus 8 {middle}\n100 car 8 {end}\n")),
        ("coordinates = 'degrees'", format!("$node_(bus) set X_ 8\n$node_(bus) set Y_ {middle}\n$node_(car) set X_ 8\n$node_(car) set Y_ {start}\n$ns_ at 0 \"$node_(car) setdest 8 {end} 10\"\n")),
        ("", format!("<fcd-export>{}{}</fcd-export>", step(0, 0.0, 500.0, 0), step(100, 1000.0, 500.0, 0))),
        ("", format!("<!-- <fcd-output.geo value=\"true\"/> -->\n<fcd-export>{}{}</fcd-export>", step(0, start, middle, 8), step(100, end, middle, 8))),
        ("", "time,id,x_km,y_km\n100,car,0,1\n0,bus,0,0.5\n0,car,0,0\n100,bus,0,0.5\n".into()),
        ("", format!("id,vehicle_id,fix_timestamp,lat,lon\n1,car,0,{start},8\n2,bus,0,{middle},8\n3,bus,50,0,0\n4,bus,60,,\n5,car,100,{end},8\n6,bus,100,{middle},8\n")),
        ("", "timestep_time;vehicle_id;vehicle_x;vehicle_y;person_id;person_x;person_y\n0;car;0;0;;;\n0;;;;bus;0;500\n100;car;0;1000;;;\n100;;;;bus;0;500\n".into()),
        ("", format!("id,vehicle.vehicle.id,time,geometry\n1,car,0,POINT (8 {start})\n2,bus,0,POINT (8 {middle})\n1,bus,50,POINT (181 91)\n2,car,100,POINT (8 {end})\n1,bus,100,POINT (8 {middle})\n")),
        ("", format!("<?xml version='1.0'?><gpx>{}{}</gpx>", track("car", start, end), track("bus", middle, middle))),
    ] {
        assert_eq!(contacts(keys, &content), "bus,car,45,55", "{content}");
    }
}

#[test]
fn an_absent_node_has_no_contacts() {
    let kiosk = Vec::from_iter((0..=10).map(|step| format!("k,{},0,0\n", 100 * step))).concat();
    let table = format!("id,time,x,y\n{kiosk}v,100,9,0\nv,200,9,0\nv,600,9,0\nv,700,9,0\n");
    assert_eq!(contacts("", &table), "k,v,100,200 k,v,600,700");
    assert_eq!(contacts("gap = '10 min'", &table), "k,v,100,700");
    assert_eq!(contacts("presence = 'always'", &table), "k,v,0,1000");

    let step = |time: u32| {
        let visitor = if time == 2 { "" } else { "<vehicle id='v' x='9' y='0'/>" };
        format!("<timestep time='{time}'><vehicle id='k' x='0' y='0'/>{visitor}</timestep>")
    };
    assert_eq!(
        contacts("", &format!("<fcd-export>{}</fcd-export>", (0..5).map(step).collect::<String>())),
        "k,v,0,1 k,v,3,4"
    );

    let segment = |times: [i64; 2]| {
        format!("<trkseg>{}</trkseg>", gpx_points(&times.map(|time| (time, 0.0))))
    };
    let lab = lab("", "");
    lab.write(
        "walks/K.gpx",
        format!("<gpx><trk><name>Walk</name>{}</trk></gpx>", segment([0, 90])),
    )
    .write(
        "walks/V.gpx",
        format!(
            "<gpx><trk><name>Walk</name>{}{}</trk></gpx>",
            segment([10, 20]),
            segment([30, 40])
        ),
    );
    assert_eq!(
        rounded(&lab.ok(&["trace", "convert", "x.toml", "--set", "scenario.path=walks"]).out),
        "K,V,10,20 K,V,30,40"
    );

    lab.write("t", "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$node_(1) set X_ 9\n$node_(1) set Y_ 0\n")
        .write("activity", "$ns_ at 0.0 \"$g(0) start\"; # SUMO-ID: a\n$ns_ at 47.0 \"$g(0) stop\"\n$ns_ at 6.0 \"$g(1) start\"\n$ns_ at 66.0 \"$g(1) stop\"\n");
    assert_eq!(
        rounded(
            &lab.ok(&["trace", "convert", "x.toml", "--set", "scenario.path=['t', 'activity']"])
                .out
        ),
        "0,1,6,47"
    );
}

#[test]
fn height_counts() {
    // The second node comes down from 130 m at 1 m/s, 30 m to the side, so is within 50 m below 40 m.
    for content in [
        "#3D\n0 0 0 0 100 0 0 0\n0 30 0 130 100 30 0 30\n",
        "0 0 0 0 50 0 0 0 100 0 0 0\n0 30 0 130 50 30 0 80 100 30 0 30\n",
        "0 100 0 30 0 0 0 130\n0 0 0 0 0\n0 1 30 0 130\n100 0 0 0 0\n100 1 30 0 30\n",
        "id,time,x,y,altitude\n0,0,0,0,0\n0,100,0,0,\n1,0,30,0,130\n1,100,30,0,30\n",
        "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$node_(1) set X_ 30\n$node_(1) set Y_ 0\n$node_(1) set Z_ 130\n$ns_ at 0 \"$node_(1) setdest3d 30 0 30 1\"\n",
    ] {
        assert_eq!(contacts("", content), "0,1,90,100", "{content}");
        assert_eq!(
            contacts("height = false\nduration = '100 s'", content),
            "0,1,0,100",
            "{content}"
        );
    }
}

#[test]
fn a_script_lasts_until_its_last_leg_ends_unless_its_writer_says_when() {
    let script =
        "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 10 \"$node_(0) setdest 100 0 1\"\n";
    assert_eq!(lab("", script).stats(&["x.toml"])["end_s"], 110.0);
    let noted = format!("{script}$ns_ at 60 \"$god_ set-dist 0 1 2\"\n");
    assert_eq!(lab("", &noted).stats(&["x.toml"])["end_s"], 60.0);
}

#[test]
fn messages_find_a_node_by_its_name_and_by_its_place_only_where_that_is_clear() {
    let moves = |[a, b, c]: [&str; 3]| format!("0 9 0 0 0 0\n0 {a} 0 0\n0 {b} 9 0\n0 {c} 900 0\n");
    let lab = lab(
        "[traffic]\nkind = 'file'\npath = 'm'\n[[protocol]]\nkind = 'direct'\n",
        &moves(["1", "2", "3"]),
    );
    let send = |pair: &str| lab.write("m", format!("time,source,destination,size\n0,{pair},1\n"));
    assert_eq!(send("1,2").run(&[])[0].text("delivered"), "1");
    send("0,1").fails(&["run", "x.toml"], 2, &["unknown node `0`"]);
    assert_eq!(lab.run(&["--set", "scenario.names=numbers"])[0].text("delivered"), "1");
    lab.write("t", moves(["ann", "bob", "eve"]));
    assert!(lab.ok(&["run", "x.toml"]).err.contains("in that place of the recording, `ann`"));
    assert_eq!(lab.rows("results/x/runs.csv")[0].text("delivered"), "1");
}

#[test]
fn groups_share_one_projection_and_one_clock() {
    let group = |name: &str| {
        format!(
            "[[scenario.group]]\nname = '{name}'\nkind = 'recording'\npath = '{name}.csv'\nrange = '50 m'\n"
        )
    };
    let post = "[[scenario.group]]\nname = 'post'\nkind = 'stationary'\nnodes = 1\nat = [['0 m', '0 m']]\nrange = '5 m'\n";
    let lab = Lab::with(&["[scenario]\nkind = 'groups'\n", &group("near"), &group("far"), post]);
    lab.write("near.csv", "id,time,lat,lon\n1,1000,50,8\n1,1100,50,8\n")
        .write("far.csv", "id,time,lat,lon\n1,1050,50.0004,8\n1,1200,50.0004,8\n2,1050,50.1,8\n2,1200,50.1,8\n3,1050,50.2,8\n");
    assert_eq!(
        rounded(&lab.ok(&["trace", "convert", "x.toml"]).out),
        "near:1,post4,1000,1100 near:1,far:1,1050,1100"
    );
    lab.write("near.csv", "id,time,lat,lon,ele\n1,1000,50,8,300\n1,1100,50,8,300\n");
    assert!(
        lab.ok(&["trace", "convert", "x.toml"]).err.contains("give the first `height = false`")
    );
    lab.write("x.toml", lab.read("x.toml").replacen("range", "height = false\nrange", 1));
    assert_eq!(lab.stats(&["x.toml"])["contacts"], 2);
}

#[test]
fn a_faulty_recording_is_refused_with_its_line() {
    for (content, cause) in [
        ("id,time,lat,lon\na,0,50,8\na,1,139,35\n", "swapped"),
        (
            "<fcd-export>\n<timestep time='0'>\n<vehicle id='a' x='1'/></timestep></fcd-export>",
            "has no `y`",
        ),
        ("<fcd-export>\n<timestep time='0'>\n<vehicle id='a' x='1' y='1'/>", "cut short"),
        (
            "<gpx><trk><trkseg>\n<trkpt lat='1' lon='1'>\n<time>noon</time></trkpt></trkseg></trk></gpx>",
            "not a time",
        ),
        ("$node_(0) set X_ 0\n\n$node_($i) set Y_ 0\n", "expected `$node_(n)"),
        ("0 9 0 0 0 0\n5 a 0 0\n4 a 0 0\n", "backwards"),
    ] {
        lab("", content).fails(&["trace", "stats", "x.toml"], 2, &["t:3:", cause]);
    }
}
