about: "IL-10: a tram that does not fit its platform waits there, and is a fault after 120 s"
site: deak
duration: 200
steps:
  - {at: 5, arrive: T1, length: 45}
expect:
  - {from: 50, to: 200, always: {tram.T1: P1, section.POINTS: occupied}}
  - {from: 0, to: 135, always: {mode: automatic}}
  - {at: 140, is: {mode: fault, signal.A: dark}}
