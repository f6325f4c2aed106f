"""The two forms of a plain timetable: a row for each call, or a column for each train."""
