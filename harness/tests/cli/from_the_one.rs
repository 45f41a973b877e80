//! `dtnlab import-one`.

use crate::support::*;

const SETTINGS: &str = "Scenario.name = x\nScenario.endTime = 2k\nScenario.nrofHostGroups = 2\n\
radio.type = SimpleBroadcastInterface\nradio.transmitSpeed = 250k\nradio.transmitRange = 50\n\
Group.nrofInterfaces = 1\nGroup.interface1 = radio\nGroup.movementModel = RandomWaypoint\nGroup.speed = 1, 2\nGroup.waitTime = 0, 10\n\
Group.router = [EpidemicRouter; DirectDeliveryRouter]\nGroup.bufferSize = 5M\nGroup.msgTtl = 30\nGroup.nrofHosts = 6\nGroup.groupID = p\n\
Group2.groupID = s\nGroup2.nrofHosts = 1\nGroup2.movementModel = StationaryMovement\nGroup2.nodeLocation = 100, 100\n\
MovementModel.worldSize = 200, 200\nGroup.initialEnergy = 5\n\
Events.nrof = 1\nEvents1.class = MessageEventGenerator\nEvents1.interval = 25, 35\nEvents1.size = 1k, 2k\nEvents1.hosts = 0, 7\nEvents1.prefix = M\n";

#[test]
fn groups_and_runs_carry_over_and_the_rest_is_listed() {
    let lab = Lab::new();
    let said = lab.write("s.txt", SETTINGS).ok(&["import-one", "s.txt", "--out", "x.toml"]).err;
    assert!(
        said.contains("initialEnergy") && lab.read("x.toml").contains("initialEnergy"),
        "{said}"
    );
    let runs = lab.run(&["--set", "measure.topology=true"]);
    assert_eq!((runs.len(), runs[0].text("nodes"), runs[1].text("hops_mean")), (2, "7", "1"));
    assert!(runs[0].number("transmissions") > 3.0 * runs[1].number("transmissions"));
}

fn imported(lab: &Lab, more: &str) -> String {
    lab.write("s.txt", SETTINGS)
        .write("more.txt", more)
        .ok(&["import-one", "s.txt", "more.txt"])
        .out
}

#[test]
fn settings_mean_what_they_mean_to_the_one() {
    let lab = Lab::new();
    lab.write("m.txt", "5 C M1 p0 p2_6 100\n")
        .write("map.wkt", "LINESTRING (1000 500, 1100 900)\n");
    let on_map = "Group.movementModel = ShortestPathMapBasedMovement\nMapBasedMovement.nrofMapFiles = 1\nMapBasedMovement.mapFile1 = map.wkt\n";
    for (more, expected) in [
        ("Group.msgTtl =\n", "ttl = \"inf\""),
        ("Events1.interval = 1, 3\n", "interval = [\"1 s\", \"2 s\"]"),
        ("Events1.tohosts = 3, 3\n", "destinations = [\"p3\"]"),
        ("Events1.filePath = m.txt\n", "kind = \"file\""),
        (
            "Group.router = ProphetV2Router\nProphetV2Router.secondsInTimeUnit = 30\n",
            "gamma = 0.999885791",
        ),
        (on_map, "at = [[\"1.1 km\", \"800 m\"]]"),
    ] {
        let text = imported(&lab, more);
        assert!(text.contains(expected), "{more}: {text}");
    }
}

#[test]
fn messages_find_hosts_of_groups_that_share_a_name() {
    let lab = Lab::new();
    lab.write("m.txt", "5 C M1 p0 p6 100\n");
    lab.write("x.toml", imported(&lab, "Events1.filePath = m.txt\nGroup2.groupID = p\n"));
    assert_eq!(lab.run(&[])[0].text("delivered"), "1");
}

#[test]
fn what_blocks_a_run_comes_last_and_a_varying_name_keeps_its_start() {
    let lab = Lab::new();
    lab.write(
        "s.txt",
        format!(
            "{SETTINGS}Scenario.name = all-%%Group.router%%\nGroup2.movementModel = BusMovement\n"
        ),
    );
    let said = lab.ok(&["import-one", "s.txt", "--out", "x.toml"]).err;
    assert!(
        said.lines().nth_back(1).unwrap().contains("BusMovement") && !said.contains("now run"),
        "{said}"
    );
    assert!(lab.read("x.toml").contains("name = \"all\""));
}
