about: A place loses its field bus. Its neighbours stop sending trains, and go on after a reset
site: algyo
duration: 200
trams: {7102: {before: bakto.A}}
steps:
  - {at: 0, hold: 7102}
  - {at: 10, bus_down: algyo}
  - {at: 30, bus_up: algyo}
  - {at: 140, command: bakto reset}
  - {at: 140, release: 7102}
expect:
  - {at: 9, is: {bakto.signal.A: proceed}}
  - {at: 15, is: {mode: starting, signal.A: dark, section.II: unknown}}
  - {from: 12, to: 13, sometime: {sarto.fault: the link over AS is cut}}
  - {from: 10.1, to: 139, always: {bakto.signal.A: stop, bakto.line.BA: out, bakto.mode: automatic}}
  - {at: 40, is: {mode: automatic, signal.A: stop}}
  - {at: 200, is: {tram.7102: bakto.BA1}}
