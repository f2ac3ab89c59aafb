about: "MS-3 to MS-7: in over V5, then out on the wrong line, turning, and away"
site: mester
duration: 220
steps:
  - {at: 2, arrive: T1, via: RING}
  - {at: 5, press: ring_request}
  - {at: 30, command: route RING-P1}
  - {at: 90, go_on: T1}
  - {at: 100, command: route D-RING}
expect:
  - {at: 29, is: {tram.T1: RING, signal.H1: stop}}
  - {at: 85, is: {tram.T1: P1, switch.V5: straight, signal.H1: proceed}}
  - {from: 100.5, to: 125, always: {signal.H1: stop}}
  - {at: 215, is: {tram.T1: gone, section.P1: clear, section.F14: clear, signal.H1: proceed}}
  - {from: 0, to: 220, always: {mode: manual}}
