//! Access-point logs and GTFS feeds.

use crate::support::*;

fn experiment(scenario: &str) -> Lab {
    Lab::with(&[
        "name = 'x'\ntraffic.kind = 'none'\nmeasure.topology = true\nprotocol = [{ kind = 'direct' }]\n[scenario]\n",
        scenario,
    ])
}

fn topology(lab: &Lab, more: &[&str]) -> (f64, f64, f64) {
    let row = &lab.run(more)[0];
    (
        row.number("nodes"),
        row.number("contacts"),
        row.text("contact_mean_s").parse::<f64>().unwrap_or(0.0).round(),
    )
}

#[test]
fn a_log_reads_the_same_as_a_table_a_folder_or_an_archive() {
    let lab = experiment("kind = 'access-points'\npath = 'log.csv'\n");
    lab.write(
        "log.csv",
        "user,access point,start,end\nu,Hall 1,1000,1010\nv,Hall 1,1005,1020\nv,Lab,1020,1030\n",
    );
    let moves: [(&str, &[u8]); 2] = [
        ("moves/u.mv", b"1000\tHall 1\n1010\tOFF\n"),
        ("moves/v.mv", b"1005\tHall 1\n1020\tLab\n1030\tOFF\n"),
    ];
    lab.write(moves[0].0, moves[0].1).write(moves[1].0, moves[1].1).write("moves.zip", zip(&moves));
    for path in ["log.csv", "moves", "moves.zip"] {
        assert_eq!(
            topology(&lab, &["--set", &format!("scenario.path={path}")]),
            (4.0, 4.0, 10.0),
            "{path}"
        );
    }
    lab.write("moves/u.mv", "1000\tHall 1\n990\tOFF\n").fails(
        &["run", "x.toml", "--set", "scenario.path=moves"],
        2,
        &["u.mv:2:", "backwards"],
    );
}

/// Two buses pass on a street along the equator, 0.1° or 11,119.5 m long, each in 1000 s. They are
/// within 200 m for 400 m / (2 × 11.1195 m/s) = 18 s. A third runs only on an added day.
pub(crate) const FEED: [(&str, &str); 6] = [
    ("routes.txt", "route_id,route_short_name\nr,7\n"),
    (
        "stops.txt",
        "stop_id,stop_name,stop_lat,stop_lon\nw,\"West, café\",0,10\nm,Mid,0,10.02\ne,East,0,10.1\n",
    ),
    (
        "calendar.txt",
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\nweek,1,1,1,1,1,0,0,20240101,20240131\n",
    ),
    ("calendar_dates.txt", "service_id,date,exception_type\nweek,20240101,2\nfair,20240103,1\n"),
    (
        "trips.txt",
        "route_id,service_id,trip_id,block_id,shape_id\nr,week,t1,b1,out\nr,week,t2,b2,back\nr,fair,t3,b3,out\n",
    ),
    (
        "stop_times.txt",
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence\nt1,8:16:40,8:16:40,e,10\nt1,8:00:00,8:00:00,w,1\nt1,,,m,2\n\
        t2,08:00:00,08:00:00,e,1\nt2,08:16:40,08:16:40,w,2\nt3,24:30:00,24:30:00,w,1\nt3,24:40:00,24:40:00,e,2\n",
    ),
];

pub(crate) fn buses() -> Lab {
    let lab =
        experiment("kind = 'buses'\npath = 'feed'\nroute = '7'\ndate = 2024-01-02\ndays = 2\n");
    FEED.iter().for_each(|(name, text)| _ = lab.write(&format!("feed/{name}"), text));
    lab
}

#[test]
fn a_feed_gives_the_meetings_worked_by_hand() {
    let lab = buses();
    assert_eq!(topology(&lab, &[]), (2.0, 2.0, 18.0));
    lab.write("feed.zip", zip(&FEED.map(|(name, text)| (name, text.as_bytes()))));
    assert_eq!(
        topology(&lab, &["--set", "scenario.path=feed.zip", "--set", "scenario.date=2024-01-03"]),
        (3.0, 2.0, 18.0)
    );
    for closed in ["2024-01-01", "2024-01-06"] {
        lab.fails(
            &["run", "x.toml", "--set", &format!("scenario.date={closed}")],
            2,
            &["busiest day is 2024-01-03"],
        );
    }
    lab.fails(&["run", "x.toml", "--set", "scenario.route='8'"], 2, &["unknown route `8`"]);
}

#[test]
fn buses_follow_their_shapes_and_frequencies() {
    let lab = buses();
    // The way back bends 0.05° north, so the buses pass 5.6 km apart.
    lab.write("feed/shapes.txt", "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\nback,0,10.1,1\nback,0,10,3\nback,0.05,10.05,2\n");
    assert_eq!(topology(&lab, &[]).1, 0.0);
    std::fs::remove_file(lab.path("feed/shapes.txt")).unwrap();
    lab.write(
        "feed/frequencies.txt",
        "trip_id,start_time,end_time,headway_secs\nt2,7:55:00,8:10:00,300\n",
    );
    assert_eq!(topology(&lab, &[]), (4.0, 6.0, 18.0));
    // A run's time is its departure, however long it stands at the first stop.
    lab.write("feed/stop_times.txt", FEED[5].1.replace("t2,08:00:00,", "t2,07:30:00,"));
    assert_eq!(topology(&lab, &[]), (4.0, 6.0, 18.0));
    lab.write("feed/stops.txt", "stop_id,stop_lat,stop_lon\nw,0,10\nm,0,10.02\n").fails(
        &["run", "x.toml"],
        2,
        &["stop_times.txt:2:", "stop `e`"],
    );
}

#[test]
fn buses_that_pass_after_midnight_meet_on_each_day() {
    let lab = buses();
    let late = FEED[5]
        .1
        .replace("08:", "8:")
        .replace("8:00:00", "23:55:00")
        .replace("8:16:40", "24:11:40");
    lab.write("feed/stop_times.txt", late);
    assert_eq!(topology(&lab, &[]), (2.0, 2.0, 18.0));
    assert_eq!(topology(&lab, &["--set", "scenario.days=1"]), (2.0, 1.0, 18.0));
}

#[test]
fn a_log_may_have_its_dates_apart() {
    let lab = experiment("kind = 'access-points'\npath = 'log.csv'\n");
    lab.write("log.csv", "user,ap,date,start,end\nu,A,2024-03-04,09:00:00,09:10:00\nv,A,2024-03-05,09:00:00,09:10:00\n");
    assert_eq!(topology(&lab, &[]), (3.0, 2.0, 600.0));
}

#[test]
fn an_on_demand_trip_is_left_out_with_a_note() {
    let lab = buses();
    let times = FEED[5].1.replace("stop_sequence", "stop_sequence,location_id")
        + "flex,,,,1,zone\nflex,,,,2,zone\n";
    lab.write("feed/stop_times.txt", times)
        .write("feed/trips.txt", format!("{}r,week,flex,,\n", FEED[4].1));
    assert!(
        lab.ok(&["run", "x.toml"])
            .err
            .contains("on-demand trips, which have no fixed path, left out: 1")
    );
    assert_eq!(topology(&lab, &[]), (2.0, 2.0, 18.0));
}

#[test]
fn a_bus_drives_between_stops_that_are_timed_alike() {
    // It takes half the minute for 11.1 km, and so is within 200 m of the parked bus for 1.08 s.
    let lab = buses();
    let times = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n\
        t1,8:00:00,8:00:00,w,1\nt1,8:00:00,8:00:00,e,2\nt2,7:50:00,7:50:00,m,1\nt2,8:10:00,8:10:00,m,2\n";
    assert_eq!(topology(lab.write("feed/stop_times.txt", times), &[]), (2.0, 2.0, 1.0));
}
