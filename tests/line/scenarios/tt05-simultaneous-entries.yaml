about: TT-5. Entries that are listed as simultaneous clear together, with the trap switches at rest
site: algyo
duration: 25
trams: {7102: {before: A}, 7101: {before: B}}
expect:
  - {at: 22, is: {route.A-II: cleared, route.B-IIIA: cleared, switch.SW8: straight}}
