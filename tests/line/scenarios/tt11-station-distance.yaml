about: TT-11. With the block failed, a train leaves on call-on, and the next only once it is reported in
site: bakto
duration: 620
trams: {7102: {before: A}, 7104: {before: B}}
steps:
  - {at: 0, force: {BA2.clear: false}}
  - {at: 2, command: route A-BA}
  - {at: 3, command: call-on A-BA}
  - {at: 4, command: line-clear BA}
  - {at: 5, command: call-on A-BA}
  - {at: 6, command: execute}
  - {at: 7, command: arrived BA}
  - {at: 250, command: line-clear BA}
  - {at: 251, command: call-on B-BA}
  - {at: 300, command: algyo mode manual}
  - {at: 540, command: arrived BA}
  - {at: 541, command: call-on B-BA}
  - {at: 542, command: line-clear BA}
  - {at: 543, command: call-on B-BA}
  - {at: 544, command: execute}
expect:
  - {from: 0, to: 1, sometime: {fault: "block fault: BA2 changed out of turn"}}
  - {from: 2, to: 3, sometime: {refused: "route A-BA: the block of BA has failed: trains leave on call-on, at station distance"}}
  - {from: 3, to: 4, sometime: {refused: "call-on A-BA: there is no line clear for BA"}}
  - {from: 7, to: 8, sometime: {refused: "arrived BA: no train is out on BA"}}
  - {at: 10, is: {signal.A: call_on, sent.BA: true}}
  - {from: 250, to: 251, sometime: {refused: "line-clear BA: the last train sent on BA has not been reported in"}}
  - {from: 251, to: 252, sometime: {refused: "call-on B-BA: the last train sent on BA has not been reported in"}}
  - {from: 540, to: 541, sometime: {register: the train sent on BA has been reported in}}
  - {from: 541, to: 542, sometime: {refused: "call-on B-BA: there is no line clear for BA"}}
  - {at: 620, is: {tram.7104: bakto.BA1}}
