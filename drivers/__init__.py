"""Modbus, serial readers and MQTT. They know points and bytes, never trams."""
