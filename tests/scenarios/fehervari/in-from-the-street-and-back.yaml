about: "FH-7, FH-8, FH-9: a tram comes in from the street to a platform kept free, and goes back"
site: fehervari
duration: 160
steps:
  - {at: 1, command: exclude P3}
  - {at: 2, arrive: T1, via: STREET}
  - {at: 30, press: street_in}
  - {at: 80, go_on: T1}
  - {at: 90, press: street_out}
expect:
  - {at: 29, is: {tram.T1: STREET, lamp.junction_request: false}}
  - {at: 75, is: {tram.T1: P3, section.LINK: clear, signal.H3: proceed}}
  - {at: 155, is: {tram.T1: gone, led.street_out: false, signal.H3: proceed}}
  - {from: 0, to: 160, always: {mode: automatic}}
