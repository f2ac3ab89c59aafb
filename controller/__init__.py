"""The controller: site files, logic, timetables, the daemon and its pages."""
