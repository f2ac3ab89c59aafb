about: TT-7. `execute` confirms only the operation last asked for, once, and within 30 s
site: algyo
duration: 70
steps:
  - {at: 1, command: execute}
  - {at: 2, command: call-on A-II}
  - {at: 33, command: execute}
  - {at: 40, command: call-on A-II}
  - {at: 41, command: release A-I}
  - {at: 42, command: execute}
  - {at: 50, force: {W5.clear: false}}
  - {at: 51, command: throw SW5 diverging}
  - {at: 52, command: force-throw SW5 diverging}
  - {at: 53, command: execute}
  - {at: 60, command: execute}
expect:
  - {from: 0, to: 49, always: {route.A-II: idle, mode: automatic, count.call-on: 0}}
  - {from: 33, to: 34, sometime: {refused: "execute: no special operation is waiting to be confirmed"}}
  - {from: 42, to: 43, sometime: {refused: "execute: no special operation is waiting to be confirmed"}}
  - {from: 51, to: 52, sometime: {refused: "throw SW5 diverging: W5 is occupied"}}
  - {at: 52.9, is: {switch.SW5: straight}}
  - {at: 70, is: {switch.SW5: diverging, count.force-throw: 1}}
