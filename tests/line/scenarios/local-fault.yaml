about: A fault holds the routes that it touches, and leaves the rest lit and working
site: algyo
duration: 70
steps:
  - {at: 0, command: mode manual}
  - {at: 1, command: route A-II}
  - {at: 1, command: route B-IIIA}
  - {at: 30, force: {SW4.straight: false}}
  - {at: 35, command: route D-III}
  - {at: 40, command: reset}
  - {at: 45, unforce: SW4.straight}
  - {at: 50, command: reset}
  - {at: 60, command: mode automatic}
expect:
  - {at: 29, is: {signal.A: caution}}
  - {from: 30, to: 70, always: {signal.A: stop, route.B-IIIA: cleared}, never: {mode: starting}}
  - {from: 32, to: 33, sometime: {fault: "lost end position: SW4 has none"}}
  - {from: 40, to: 41, sometime: {refused: "reset: SW4 has no end position"}}
  - {at: 60, is: {signal.D: caution, mode: automatic}}
