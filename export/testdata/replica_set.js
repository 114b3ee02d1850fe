// A stand-in for mongosh and a replica set, which refuses what MongoDB's source refuses.
// The test defines members, primary, down and defaultWriteConcern before this.
members = members.map(m => ({ votes: 1, priority: m.arbiterOnly || m.votes === 0 ? 0 : 1, ...m }));
const print = () => {};
const copy = value => JSON.parse(JSON.stringify(value));
const voting = list => list.filter(m => m.votes === 1);
const writable = list => voting(list).filter(m => !m.arbiterOnly);
const majority = list => (voting(list).length >> 1) + 1;
const implicitMajority = list => writable(list).length === voting(list).length || writable(list).length > majority(list);
function refuseIf(wrong, why) {
  if (wrong) throw new Error("MongoDB refused: " + why);
}
const db = { adminCommand: () => ({ defaultWriteConcernSource: defaultWriteConcern ? "global" : "implicit" }) };
const rs = {
  conf: () => ({ members: copy(members) }),
  status: () => ({
    members: members.map(m => ({
      name: m.host,
      stateStr: m.host === down ? "(not reachable/healthy)" : m.host === primary ? "PRIMARY" : m.arbiterOnly ? "ARBITER" : "SECONDARY",
    })),
  }),
  stepDown() {
    primary = members.find(m => m.host !== primary && m.priority > 0).host;
  },
  reconfig({ members: next }) {
    for (const m of next) {
      refuseIf(m.arbiterOnly && m.votes === 0, "an arbiter without a vote");
      refuseIf(m.priority > 0 && (m.votes === 0 || m.hidden || m.secondaryDelaySecs > 0 || m.buildIndexes === false), "a priority");
      refuseIf(m.host === primary && m.priority === 0, "a primary that cannot be elected");
    }
    refuseIf(voting(next).length > 7, "too many voters");
    refuseIf(next.filter((m, i) => m.votes !== members[i].votes).length > 1, "two voters at once");
    refuseIf(!defaultWriteConcern && implicitMajority(next) !== implicitMajority(members), "the default write concern");
    const psa = voting(next).length === 3 && writable(next).length === 2;
    refuseIf(psa && writable(members).length < majority(members) && next.filter(m => m.priority > 0).length > 1, "an electable secondary");
    members = copy(next);
  },
  reconfigForPSASet(index, config) {
    const first = copy(config);
    first.members[index].priority = 0;
    rs.reconfig(first);
    rs.reconfig(config);
  },
};

// play runs a script, again after each step-down, and prints the error and the members.
function play(script) {
  let outcome = "stepped down";
  for (let runs = 0; outcome.includes("stepped down") && runs < 9; runs++) {
    try {
      script();
      script(); // which must find nothing left to do
      outcome = "done";
    } catch (error) {
      outcome = error.message;
    }
  }
  console.log(members.map(m => m.votes + "/" + m.priority).join(" ") + " " + outcome);
}
