about: "MD-5, IL-6, IL-12: the bus fails during a throw; no fault, and the storage places are unknown"
site: deak
duration: 120
trams: {T0: P1}
steps:
  - {at: 5, arrive: T1}
  - {at: 6, link: down}
  - {at: 40, link: up}
  - {at: 100, command: confirm S1 clear}
expect:
  - {from: 8.5, to: 42.5, always: {mode: starting, signal.A: dark}}
  - {at: 39, is: {tram.T1: ENTRY}}
  - {at: 95, is: {mode: automatic, tram.T1: P2, section.S1: unknown, signal.D: stop}}
  - {at: 101, is: {signal.D: proceed, signal.E: stop}}
  - {from: 0, to: 120, never: {mode: fault}}
