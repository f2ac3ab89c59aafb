about: "SV-2, SV-7: a tram on ENTRY blocks the sled, and a rear pantograph leaves without a fault"
site: savoya
duration: 120
keys: {K1: "1"}
trams:
  T1: {section: P1, pantograph: rear}
  T2: ENTRY
steps:
  - {at: 2, sled: V3.diverging}
  - {at: 5, touch: END.immediate, key: K1}
expect:
  - {from: 0, to: 120, always: {switch.V3: straight, mode: automatic}}
  - {at: 115, is: {tram.T1: gone, tram.T2: P1, section.EXIT: clear}}
