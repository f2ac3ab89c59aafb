about: A power failure darkens its place. Its reset goes through `starting` and leaves a local fault standing
site: sarto
duration: 70
steps:
  - {at: 1, force: {power.ok: false, AS1639.ok: false}}
  - {at: 40, command: reset}
  - {at: 45, unforce: power.ok}
  - {at: 50, command: reset}
expect:
  - {from: 31, to: 49, always: {mode: fault, signal.A: dark, signal.AT1646a: dark, crossing.SR2: closed}}
  - {at: 51, is: {mode: starting}}
  - {at: 60, is: {mode: manual, signal.A: stop, signal.AT1646a: stop, crossing.AS1639: failed}}
