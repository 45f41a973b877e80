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
