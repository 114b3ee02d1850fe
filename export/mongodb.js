// Run this in mongosh, connected to the replica set. It checks every step before it makes
// the first, and stops at anything that MongoDB would refuse. Run it again, and it goes
// on where it stopped.
function changeVotes(voters, steps) {
  const stop = why => { throw new Error("stopped: " + why); };
  const votes = m => Number(m.votes ?? 1);
  const priority = m => (m.arbiterOnly ? 0 : Number(m.priority ?? 1));
  // A member is found by its host, with or without the port and the domain.
  const find = (members, name) => {
    const wanted = name.toLowerCase();
    const like = end => members.filter(m => (m.host.toLowerCase() + ":").startsWith(wanted + end));
    const found = like(":").length > 0 ? like(":") : like(".");
    if (found.length !== 1) stop(found.length + " members match " + name);
    return found[0];
  };
  // apply makes one step in a list of members. No other member's priority changes. A new
  // voter that may lead gets the lowest priority in use, so that it takes over from nobody.
  const apply = (members, step) => {
    const m = find(members, step.name);
    if (votes(m) === step.votes) return null;
    if (m.arbiterOnly) stop(m.host + " is an arbiter, which must vote; give it the role witness in the model");
    const barred = m.hidden || m.buildIndexes === false || Number(m.secondaryDelaySecs ?? m.slaveDelay ?? 0) > 0;
    const lowest = Math.min(1, ...members.map(priority).filter(p => p > 0));
    m.priority = step.votes > 0 && step.mayLead && !barred ? lowest : 0;
    m.votes = step.votes;
    return m;
  };
  const count = members => ({
    voters: members.filter(m => votes(m) > 0).length,
    arbiters: members.filter(m => m.arbiterOnly).length,
  });
  const writesWaitForMajority = ({ voters, arbiters }) => arbiters === 0 || voters - arbiters > Math.floor(voters / 2) + 1;

  const trial = rs.conf().members;
  for (const step of steps) {
    const before = count(trial);
    if (!apply(trial, step)) continue;
    if (count(trial).voters > 7) stop("a vote for " + step.name + " would make more than 7 voters");
    if (!trial.some(m => priority(m) > 0)) stop("without " + step.name + " no member could become primary");
    if (writesWaitForMajority(before) !== writesWaitForMajority(count(trial)) &&
        db.adminCommand({ getDefaultRWConcern: 1 }).defaultWriteConcernSource === "implicit") {
      stop("the step for " + step.name + " changes the implicit default write concern; choose one with setDefaultRWConcern first");
    }
  }
  if (count(trial).voters !== voters.length || voters.some(name => votes(find(trial, name)) === 0)) {
    stop("today's votes are not those that these steps start from; export again with today's votes");
  }

  for (const step of steps) {
    const config = rs.conf();
    const before = count(config.members);
    const member = apply(config.members, step);
    if (!member) continue;
    const states = rs.status().members;
    for (const m of config.members) {
      const state = states.find(s => s.name === m.host)?.stateStr;
      if (votes(m) > 0 && !["PRIMARY", "SECONDARY", "ARBITER"].includes(state)) stop(m.host + " is not healthy: " + state);
    }
    if (states.some(s => s.name === member.host && s.stateStr === "PRIMARY")) {
      rs.stepDown(600);
      stop(member.host + " has stepped down; connect to the new primary and run this again within 10 minutes");
    }
    if (before.arbiters > 0 && before.voters - before.arbiters === 1 && priority(member) > 0) {
      rs.reconfigForPSASet(config.members.indexOf(member), config);
    } else {
      rs.reconfig(config);
    }
    print(member.host + " now has votes: " + member.votes + ", priority: " + member.priority);
  }
}
