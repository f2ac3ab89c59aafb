about: TT-7. With the first section falsely occupied, a confirmed call-on lasts 90 s, and is counted
site: kopancs
duration: 500
trams: {7101: {before: C}}
steps:
  - {at: 0, force: {W1.clear: false}}
  - {at: 0, hold: 7101}
  - {at: 2, command: route C-II}
  - {at: 25, command: call-on C-II}
  - {at: 30, command: execute}
  - {at: 250, command: call-on C-II}
  - {at: 251, command: execute}
  - {at: 251, release: 7101}
  - {at: 340, command: release C-II}
  - {at: 341, command: execute}
  - {at: 470, command: reset-section W1}
  - {at: 475, unforce: W1.clear}
  - {at: 480, command: reset}
  - {at: 485, command: reset-section W1}
  - {at: 486, command: execute}
  - {at: 491, command: mode automatic}
expect:
  - {from: 2, to: 3, sometime: {refused: "route C-II: W1 is occupied"}}
  - {at: 29, is: {signal.C: stop, armed: call-on C-II, count.call-on: 0, mode: manual}}
  - {from: 30, to: 31, sometime: {special: "special operation no. 1: call-on C-II"}}
  - {from: 30, to: 119.9, always: {signal.C: call_on}}
  - {from: 120, to: 239.9, always: {signal.C: stop, route.C-II: held}}
  - {at: 339, is: {tram.7101: kopancs.II, signal.C: stop, route.C-II: entered, train.K2: 7101}}
  - {from: 341, to: 460.9, always: {route.C-II: held}}
  - {from: 470, to: 471, sometime: {refused: "reset-section W1: W1 is occupied"}}
  - {from: 480, to: 481, sometime: {refused: "reset: W1 must be reset as a special operation"}}
  - {at: 492, is: {count.call-on: 2, count.release: 1, count.reset-section: 1, mode: automatic}}
