//! Advice works: each test takes a setting word for word from what is said, and gets the right value.

use crate::support::*;

/// The settings that `text` quotes, as `key = value`.
fn settings(text: &str) -> Vec<&str> {
    let is_setting = |part: &&str| part.contains(" = ") && part.parse::<toml::Table>().is_ok();
    text.split('`').skip(1).step_by(2).filter(is_setting).collect()
}

/// The contacts of a scenario on the file `t`, after taking the `nth` piece of advice about it.
#[track_caller]
fn advised(scenario: &str, content: &str, nth: usize) -> String {
    let head = format!("[scenario]\npath = 't'\n{scenario}\n");
    let lab = Lab::with(&[&head]);
    let said = lab.write("t", content).attempt(&["trace", "convert", "x.toml"]).err;
    let advice = *settings(&said).get(nth).unwrap_or_else(|| panic!("no advice {nth}: {said}"));
    let key = advice.split(' ').next().unwrap();
    let kept = Vec::from_iter(head.lines().filter(|line| !line.starts_with(key))).join("\n");
    let said =
        lab.write("x.toml", format!("{kept}\n{advice}\n")).ok(&["trace", "convert", "x.toml"]);
    assert!(!settings(&said.err).contains(&advice), "the advice stands: {}", said.err);
    rounded(&said.out)
}

#[test]
fn advice_on_traces_works_as_a_key_and_as_a_flag() {
    let rate = "src,dst,start,end,bw,delay\n1,2,0,30,8000,5\n";
    let extra = "a,b,time,z\n1,2,10,1\n1,2,50,0\n1,3,0,1\n1,3,1,0\n";
    let days = "a,b,date,start,end\n1,2,1970-01-02,10,20\n1,2,1970-01-03,30,40\n";
    let dates = "a,b,start,end\n1,2,01/02/1970,02/02/1970\n";
    for (content, nth, contacts) in [
        ("a,b,timestamp,duration_s\n1,2,1709542800000,60\n", 0, "1,2,1709542800,1709542860"),
        ("a,b,start,end\n1,2,1709542800000000,1709542860000000\n", 0, "1,2,1709542800,1709542860"),
        (
            "a,b,start,end\n1,2,1709542800000000000,1709542860000000000\n",
            0,
            "1,2,1709542800,1709542860",
        ),
        ("a,b,start,end\n1,2,5000,86400000\n", 0, "1,2,5,86400"),
        ("a,b,start,end\n1,2,45355.375,45355.381944444\n", 0, "1,2,3918704400,3918705000"),
        (rate, 0, "1,2,0,30,false,8000,5"),
        (rate, 1, "1,2,0,30"),
        (
            "src,dst,start,end,rate_bps\n1,2,0,30,8\n2,1,0,30,16\n",
            0,
            "1,2,0,30,true,8, 2,1,0,30,true,16,",
        ),
        ("a,b,start,bis\n1,2,10,50\n", 0, "1,2,10,50"),
        ("a,b,start,wie_viel\n1,2,10,50\n", 1, "1,2,10,60"),
        (extra, 2, "1,3,0,1 1,2,10,50"),
        (extra, 3, "1,3,0,2 1,2,10,11 1,2,50,51"),
        ("a,b,time,status\n1,2,7,fine\n", 0, "1,2,7,8"),
        ("a,b,start,end\n1,2,100,5\n", 0, "1,2,100,105"),
        ("1 2 100 130\n2 3 120 150\n", 0, "1,2,100,130 2,3,120,150"),
        ("100 130 1 2\n120 150 2 3\n", 0, "1,2,100,130 2,3,120,150"),
        ("1 2 100 5\n2 3 120 5\n", 0, "1,2,100,105 2,3,120,125"),
        ("1 2 900\n2 3 130\n", 0, "2,3,130,131 1,2,900,901"),
        ("wer,wen,wann,minuten_min\n1,2,100,5\n2,3,100,1\n", 0, "1,2,100,400 2,3,100,160"),
        ("a,b,time\n1,2,300\n1,2,600\n", 0, "1,2,300,900"),
        ("a,b,start\n1,2,7\n", 0, "1,2,7,8"),
        (days, 0, "1,2,86410,86420 1,2,172830,172840"),
        (days, 1, "1,2,10,20 1,2,30,40"),
        (dates, 0, "1,2,2678400,2764800"),
        (dates, 1, "1,2,86400,2764800"),
        ("a,b,start,end\n1,2,70-01-13,70-01-14\n", 2, "1,2,1036800,1123200"),
        ("a,b,start,end\n1,2,19700131,19700201\n", 0, "1,2,2592000,2678400"),
        ("a,b,start,end\n1,2,0930,1015\n", 0, "1,2,34200,36900"),
        (
            "a,b,date,start,end\n1,2,19700101,105950,110010\n1,2,19700102,235950,235955\n",
            0,
            "1,2,39590,39610 1,2,172790,172795",
        ),
        ("a,b,start_ms,end\n1,2,1000,2000\n", 0, "1,2,1,2"),
        ("a,b,start,duration\n1,2,10,0.001041666666666667\n", 0, "1,2,10,100"),
        ("time_step,p,q,distance_m\n1,2,3,0.5\n9,2,3,0.7\n", 0, "2,3,1,2 2,3,9,10"),
    ] {
        assert_eq!(advised("kind = 'trace'", content, nth), contacts, "{content}");
        let lab = Lab::new();
        let said = lab.write("t", content).attempt(&["trace", "convert", "t"]).err;
        let flag = said.split("` (--").nth(nth + 1).unwrap().split(')').next().unwrap();
        let flag = shlex::split(&format!("--{flag}")).unwrap();
        let arguments =
            ["trace", "convert", "t"].into_iter().chain(flag.iter().map(String::as_str));
        assert_eq!(rounded(&lab.ok(&Vec::from_iter(arguments)).out), contacts, "{flag:?}");
    }
}

#[test]
fn advice_on_access_point_logs_works() {
    let log = "user,ap,start,end\nu,A,1709542800000,1709542900000\n";
    assert_eq!(advised("kind = 'access-points'", log, 0), "u,A,1709542800,1709542900");
}

#[test]
fn advice_on_recordings_works() {
    let parked = "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$node_(1) set X_ 0\n$node_(1) set Y_ 0\n\
        $ns_ at 0 \"$node_(0) setdest 90 0 10\"\n$ns_ at 100 \"$node_(1) setdest 90 0 10\"\n";
    let visits = "0 100 0 0 0 0\n0 a 0 0\n10 a 9 0\n90 b 0 0\n100 b 9 0\n";
    let degrees = "0 100 10 10.1 50 50.1\n0 a 10.0 50.0\n0 b 10.1 50.1\n100 a 10.001 50.0\n100 b 10.1 50.099\n";
    let buses = "id,bus,time,x,y\n1,a,0,0,0\n2,b,0,9,0\n3,a,60,0,0\n4,b,60,9,0\n";
    for (content, nth, contacts) in [
        (parked, 0, ""),
        (parked, 1, "0,1,0,5 0,1,104,109"),
        (visits, 0, ""),
        (degrees, 0, ""),
        (degrees, 1, "a,b,0,100"),
        (buses, 0, "a,b,0,60"),
        (
            "a;0;POINT(60 10)\nb;0;POINT(60 10.0006)\na;60;POINT(60 10)\nb;60;POINT(60 10.0006)\n",
            1,
            "a,b,0,60",
        ),
        (
            "vehicle_id,global_time,local_x,local_y\na,0,0,0\nb,0,9,0\na,60,0,0\nb,60,9,0\n",
            2,
            "a,b,0,60",
        ),
        (&buses.replace("id,", "row,"), 0, "a,b,0,60"),
        ("id,time,x,y\na,0,0,0\nb,0,9,0\na,600,0,0\nb,600,9,0\n", 0, "a,b,0,600"),
        ("id,time,lat,lon\na,0,5000,0\nb,0,5009,0\na,60,5000,0\nb,60,5009,0\n", 0, "a,b,0,60"),
        (
            "id,time,x,y\na,1709542800000,0,9\nb,1709542800000,9,0\na,1709542860000,0,9\nb,1709542860000,9,0\n",
            0,
            "a,b,1709542800,1709542860",
        ),
        (
            "1,1970-01-01 00:00:00,116.5,39.9\n2,1970-01-01 00:00:00,116.5004,39.9\n1,1970-01-01 00:01:00,116.5,39.9\n2,1970-01-01 00:01:00,116.5004,39.9\n",
            0,
            "1,2,0,60",
        ),
        (
            "ID,wann,longitude,latitude\na,0,10.0006,60\nb,0,10,60\na,60,10.0006,60\nb,60,10,60\n",
            0,
            "a,b,0,60",
        ),
    ] {
        assert_eq!(
            advised("kind = 'recording'\nrange = '50 m'", content, nth),
            contacts,
            "{content}"
        );
    }
    let legs = [0, 100].map(|time| {
        format!(
            "<trk><name>leg {time}</name><trkseg>{}</trkseg></trk>",
            gpx_points(&[(time, 0.0), (time + 9, 0.0)])
        )
    });
    let lab = Lab::with(&["[scenario]\nkind = 'recording'\nrange = '9 m'\npath = 't'\n"]);
    let said = lab
        .write("t", format!("<gpx>{}</gpx>", legs.concat()))
        .ok(&["trace", "convert", "x.toml"])
        .err;
    assert_eq!(
        lab.stats(&["x.toml", "--set", &format!("scenario.{}", settings(&said)[0])])["nodes"],
        1
    );
}

#[test]
fn advice_on_maps_works() {
    let walkers =
        "kind = 'streets'\nnodes = 2\nspeed = '1 m/s'\nduration = '1 min'\nrange = '200 m'";
    let osm = "<osm><node id='1' lat='0' lon='0'/><node id='2' lat='0' lon='0.001'/>\
        <way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='footway'/></way></osm>";
    assert_eq!(advised(&format!("{walkers}\nways = ['driving']"), osm, 0), "0,1,0,60");
    let metres = r#"{"type": "LineString", "coordinates": [[500000, 4000000], [500100, 4000000]]}"#;
    assert_eq!(advised(walkers, metres, 0), "0,1,0,60");
    // As metres all three points are within reach. Seed 1 puts the two walkers at different ones.
    assert_eq!(
        advised(
            walkers,
            "LINESTRING (10 50, 10.1 50, 10.2 50, 10.3 50, 10.4 50, 10.5 50, 10.6 50)",
            0
        ),
        ""
    );
}

#[test]
fn advice_on_messages_works() {
    let deadline = "time,source,destination,size,deadline\n20,1,2,5,50\n";
    for (content, nth, delivered) in [
        (deadline, 0, "1"),
        (deadline, 1, "0"),
        (deadline, 2, "1"),
        ("wann,von,an,wie_gross\n20,1,2,5\n", 0, "1"),
    ] {
        let lab = Lab::with(&[FROM_FILES]);
        lab.write("contacts.csv", "a,b,start,end\n1,3,0,1\n1,2,60,70\n")
            .write("messages.csv", content);
        let said = lab.attempt(&["run", "x.toml"]).err;
        let runs = lab.run(&["--set", &format!("traffic.{}", settings(&said)[nth])]);
        assert_eq!(runs[0].text("delivered"), delivered, "{said}");
    }
}

#[test]
fn advice_to_change_a_file_or_a_path_works() {
    let lab = Lab::new();
    let convert = |path: &str| lab.attempt(&["trace", "convert", path]);
    lab.write("t", "a,b,start,end\n#1,2,10,20\n");
    assert!(convert("t").err.contains("put that in double quotes"));
    lab.write("t", "a,b,start,end\n\"#1\",2,10,20\n");
    assert_eq!(lab.stats(&["t"])["contacts"], 1);

    lab.write(
        "t",
        "a contact +0 +9 1 2 5\na contact 1970/01/01-00:01:00 1970/01/01-00:02:00 1 2 5\n",
    );
    assert!(convert("t").err.contains("start each file with `@` and a date"));
    lab.write("t", format!("@ 1970/01/01-00:00:10\n{}", lab.read("t")));
    assert_eq!(rounded(&convert("t").out), "1,2,10,19,true,40, 1,2,60,120,true,40,");

    lab.write(
        "both.zip",
        zip(&[("a.csv", b"a,b,start,end\n1,2,0,9\n"), ("b.one", b"1 CONN 1 2 up\n")]),
    );
    let said = convert("both.zip").err;
    assert_eq!(rounded(&convert(said.rsplit('`').nth(1).unwrap()).out), "1,2,0,9");

    lab.write("t", "id,time,x,y\na,0,0,0\nb,0,9,0\na,60,0,0\nb,60,9,0\n");
    let scenario =
        format!("[scenario]\npath = 't'\nrange = '10 m'\n{}\n", settings(&convert("t").err)[0]);
    lab.write("x.toml", scenario);
    assert_eq!(rounded(&convert("x.toml").out), "a,b,0,60");
}
