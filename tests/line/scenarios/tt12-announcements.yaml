about: TT-12. Arrivals, departures and passing trains are announced, with a warning where one is due
site: algyo
duration: 2700
departures:
  - {train: 7102, to: Vásárhely, place: algyo, arrives: "08:14", departs: "08:15", track: II}
  - {train: 7101, to: Szeged, place: algyo, arrives: "08:14", departs: "08:16", track: III}
  - {train: 45102, kind: freight, to: Orosháza, place: algyo, departs: "08:20", track: I}
  - {train: 7104, to: Makó, place: algyo, arrives: "08:25", departs: "08:45", track: II}
expect:
  - {from: 300, to: 301, sometime: {announcement: "the train to Vásárhely departs at 08:15: track II; stand back from the platform edge"}}
  - {from: 660, to: 661, sometime: {announcement: "the train to Vásárhely arrives at 08:14: track II; stand back from the platform edge"}}
  - {from: 660, to: 661, sometime: {announcement: "the train to Szeged arrives at 08:14: track III; stand back from the platform edge"}}
  - {from: 1020, to: 1021, sometime: {announcement: "a train to Orosháza passes without stopping at 08:20: track I; stand back from the platform edge"}}
  - {from: 1320, to: 1321, sometime: {announcement: the train to Makó arrives at 08:25}}
  - {from: 2100, to: 2101, sometime: {announcement: the train to Makó departs at 08:45}}
  - {from: 2520, to: 2521, sometime: {announcement: the train to Makó departs at 08:45}}
