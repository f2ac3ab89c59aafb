"""The field's ends of the wires: I/O modules and chip-key readers. They know no trams.

The protocols are written out here and not borrowed from `drivers`, so that a mistake in one end
is not cancelled by the same mistake in the other.
"""
