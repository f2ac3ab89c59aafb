about: "DK-11, IL-4: a short tram joins another in its platform, and each clearance lets one out"
site: deak
duration: 200
trams: {T1: P1}
steps:
  - {at: 1, command: mode manual}
  - {at: 2, arrive: T2, length: 9}
  - {at: 20, command: call-on A-P1}
  - {at: 70, command: route B-EXIT}
  - {at: 140, command: route B-EXIT}
expect:
  - {at: 60, is: {tram.T2: P1, section.POINTS: clear, route.A-P1: idle}}
  - {at: 130, is: {tram.T2: gone, tram.T1: P1}}
  - {at: 190, is: {tram.T1: gone, section.P1: clear}}
  - {from: 2, to: 200, always: {mode: manual}}
