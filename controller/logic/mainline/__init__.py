"""What a place on a main line needs beyond a terminus. A terminus runs none of it.

The vital modules are reached through `hooks`, the others through `desk` and `commands`.
"""
